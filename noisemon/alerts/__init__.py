"""Alerts: their life cycle and their delivery."""
