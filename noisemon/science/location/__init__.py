"""Epicentres of shallow events, calibrated by noise correlations (Xie 2017, chapter 6)."""

from noisemon.science.location.curves import StationCurves, locate_from_curves
from noisemon.science.location.search import Search
from noisemon.science.location.solution import Ellipse, Location, Point, UnlocatedError

__all__ = [
    "Ellipse",
    "Location",
    "Point",
    "Search",
    "StationCurves",
    "UnlocatedError",
    "locate_from_curves",
]
