"""Measure the heading of each station's horizontals, and alert when it is not as stated."""
