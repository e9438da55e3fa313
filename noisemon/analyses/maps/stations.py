"""Stations, as they are drawn over a map."""

from noisemon.science.arrays import Array
from noisemon.science.raster import Raster
from noisemon.views.figure import Points

MAX_LARGE_MARKERS = 100
"""More stations than this get small markers, which leave the map visible."""

LARGE_MARKER_PX = 8
SMALL_MARKER_PX = 3


def station_markers(raster: Raster, lat: Array, lon: Array) -> Points:
    """A triangle at each station, on the longitudes of the raster that lies beneath."""
    size = LARGE_MARKER_PX if len(lat) <= MAX_LARGE_MARKERS else SMALL_MARKER_PX
    return Points(raster.unwrap_lon(lon), lat, symbol="triangle", size=size, colour="black")
