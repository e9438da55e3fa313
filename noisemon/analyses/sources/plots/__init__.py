"""Plots that explain the noise."""
