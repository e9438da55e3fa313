"""Plots that explain the noise."""

from noisemon.plots.sources import arrivals, character, direction

PLOTS = (*direction.PLOTS, *character.PLOTS, *arrivals.PLOTS)
