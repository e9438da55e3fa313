"""Relative velocity change, by stretching and by moving-window cross-spectra.

A medium that speeds up by dv/v brings the arrival at lag t forward by t * dv/v, on both sides.
A clock moves both sides the same way instead, so each method also allows for a common shift.
"""

from noisemon.science.stretch import stretch
from noisemon.science.velocity_change.measure import VelocityChanges, velocity_changes
from noisemon.science.velocity_change.stations import StationMeans, station_means

__all__ = ["StationMeans", "VelocityChanges", "station_means", "stretch", "velocity_changes"]
