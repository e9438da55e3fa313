"""Continuous ambient-noise correlation and station monitoring."""

__version__ = "0.1.0"
