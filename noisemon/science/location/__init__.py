"""Epicentres of shallow events, calibrated by noise correlations (Xie 2017, chapter 6).

A reference station stands near the event. Its correlations with remote stations hold surface
waves that took nearly the same paths as the event's, so they stand in for a velocity model.

The modules, in the order in which an event passes through them:

- `references` and `coverage` choose the stations;
- `measure` picks group times on the stacks and on the event's records;
- `reference_paths` averages the references' picks, and `event_data` holds them with the records;
- `group_times`, `egf_array` and `double_difference` are the three methods, which `methods` runs.
  `curves` starts from velocities that were measured elsewhere. Each arrives at `Arrivals`;
- `search` finds the epicentre that fits them, weighted by `error_model`;
- `confidence` gives its ellipse.
"""

from noisemon.science.geodesy import Point
from noisemon.science.location.curves import StationCurves, locate_from_curves
from noisemon.science.location.search import Search
from noisemon.science.location.solution import Ellipse, Location, UnlocatedError

__all__ = [
    "Ellipse",
    "Location",
    "Point",
    "Search",
    "StationCurves",
    "UnlocatedError",
    "locate_from_curves",
]
