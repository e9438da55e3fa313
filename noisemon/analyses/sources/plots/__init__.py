"""Plots that explain the noise."""

from noisemon.analyses.sources.plots import arrivals, character, direction

PLOTS = (*direction.PLOTS, *character.PLOTS, *arrivals.PLOTS)
