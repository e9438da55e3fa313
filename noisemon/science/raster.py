"""Put values at scattered cells of one grid into a rectangle of latitude and longitude."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.angles import FULL_TURN_DEG, wrap_signed_deg
from noisemon.science.arrays import Array

_POLE_DEG = 90

_AXIS_DECIMALS = 8
"""Axes are rounded to about a millimetre, so that 0.1 + 0.2 degrees is written as 0.3."""

_SPACING_DECIMALS = 7
"""Coordinates that agree to about a centimetre are of the same row or column."""

_GAP_DECIMALS = 6
"""Gaps that agree to about a decimetre tie, so rounding cannot move the edge of a global grid."""

_LONE_CELL_DEG = 1.0
"""One cell says nothing of its size, but must be drawn with one."""


@dataclass(frozen=True)
class Raster:
    """`lat` and `lon` are the ascending axes in degrees, with a blank cell at each end.

    Longitudes run past 180 where the cells lie across the antimeridian.
    """

    lat: Array
    lon: Array
    cell_deg: float

    @classmethod
    def around(cls, lat: Array, lon: Array, cell_deg: float) -> "Raster":
        """The smallest raster around the cells whose centres are at (cells,) `lat` and `lon`.

        There is no blank cell beyond a pole, or where the blank cells would close the circle.
        """
        west, east = longitude_span(lon)
        lat_axis = _padded_axis(lat.min(), np.ptp(lat), cell_deg)
        lat_axis = lat_axis[np.abs(lat_axis) <= _POLE_DEG]
        lon_axis = _padded_axis(west, east - west, cell_deg)
        if np.ptp(lon_axis) >= FULL_TURN_DEG:
            lon_axis = lon_axis[1:-1]
        return cls(lat_axis.round(_AXIS_DECIMALS), lon_axis.round(_AXIS_DECIMALS), cell_deg)

    def unwrap_lon(self, lon: ArrayLike) -> Array:
        """Longitudes as the axis counts them: within half a turn of its middle."""
        middle = (self.lon[0] + self.lon[-1]) / 2
        return wrap_signed_deg(lon, middle)

    def nearest_cell(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The row and column of the nearest cell, which for a point outside is on the edge."""
        row = _nearest_index(self.lat, lat, self.cell_deg)
        column = _nearest_index(self.lon, self.unwrap_lon(lon), self.cell_deg)
        return row, column

    def image(self, lat: Array, lon: Array, values: ArrayLike) -> Array:
        """The values of (cells,) as a (lat, lon) array, with NaN where there is no value."""
        image = np.full((len(self.lat), len(self.lon)), np.nan)
        image[self.nearest_cell(lat, lon)] = values
        return image


def _padded_axis(first_deg: float, span_deg: float, cell_deg: float) -> Array:
    """The centres of the cells across a span, and of one more at each end."""
    cells = round(span_deg / cell_deg) + 1
    return np.arange(-1, cells + 1) * cell_deg + first_deg


def _nearest_index(axis_deg: Array, position_deg: Array, cell_deg: float) -> Array:
    index = np.rint((position_deg - axis_deg[0]) / cell_deg)
    nearest: Array = index.clip(0, len(axis_deg) - 1).astype(int)
    return nearest


def longitude_span(lon: Array) -> tuple[float, float]:
    """The west and east ends, in degrees, of the shortest span that holds all the longitudes.

    West is from -180 up to 180, and east may be over 180.
    """
    ordered = np.sort(wrap_signed_deg(lon))
    gap_to_west_deg = np.diff(ordered, prepend=ordered[-1] - FULL_TURN_DEG)
    # The span is what the widest gap leaves of the circle.
    widest = np.argmax(gap_to_west_deg.round(_GAP_DECIMALS))
    west = ordered[widest]
    east = west + FULL_TURN_DEG - gap_to_west_deg[widest]
    return float(west), float(east)


def spacing_deg(lat: Array, lon: Array) -> float:
    """The cell size of a grid of which these are some cells: the least step along either axis."""
    rows = np.unique(lat.round(_SPACING_DECIMALS))
    columns = np.unique(lon.round(_SPACING_DECIMALS))
    steps_deg = np.concatenate([np.diff(rows), np.diff(columns)])
    if len(steps_deg) == 0:
        return _LONE_CELL_DEG
    return float(steps_deg.min().round(_SPACING_DECIMALS))
