"""Figures, described once and drawn by plotly on the dashboard and by matplotlib in files.

A module of this package registers its kinds of plot as `PLOTS`.
"""
