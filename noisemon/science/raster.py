"""Put values at scattered cells of one grid into a rectangle of latitude and longitude."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Raster:
    """`lat` and `lon` are the ascending axes, with a blank cell at each end.

    Longitudes run past 180 where the cells lie across the antimeridian.
    """

    lat: Array
    lon: Array
    cell_deg: float

    @classmethod
    def of(cls, lat: Array, lon: Array, cell_deg: float) -> "Raster":
        west, east = longitude_span(lon)
        rows = np.arange(-1, round(np.ptp(lat) / cell_deg) + 2) * cell_deg + lat.min()
        columns = np.arange(-1, round((east - west) / cell_deg) + 2) * cell_deg + west
        columns = columns[1:-1] if np.ptp(columns) >= 360 else columns
        return cls(rows[np.abs(rows) <= 90].round(8), columns.round(8), cell_deg)

    def east(self, lon: ArrayLike) -> Array:
        """Longitudes as the axis counts them."""
        middle = (self.lon[0] + self.lon[-1]) / 2
        return np.asarray((np.asarray(lon) - middle + 180) % 360 - 180 + middle)

    def place(self, lat: Array, lon: Array) -> tuple[Array, Array]:
        """The row and column of the nearest cell, which for a point outside is on the edge."""
        row = np.rint((lat - self.lat[0]) / self.cell_deg).clip(0, len(self.lat) - 1)
        column = np.rint((self.east(lon) - self.lon[0]) / self.cell_deg).clip(0, len(self.lon) - 1)
        return row.astype(int), column.astype(int)

    def image(self, lat: Array, lon: Array, values: ArrayLike) -> Array:
        """(lat, lon), and NaN where there is no value."""
        image = np.full((len(self.lat), len(self.lon)), np.nan)
        image[self.place(lat, lon)] = values
        return image


def longitude_span(lon: Array) -> tuple[float, float]:
    """The shortest span that holds them all. Its west is under 180, and its east may be over."""
    ordered = np.sort((lon + 180) % 360 - 180)
    gaps = np.diff(ordered, prepend=ordered[-1] - 360)
    widest = np.argmax(gaps.round(6))
    return float(ordered[widest]), float(ordered[widest] + 360 - gaps[widest])


def spacing_deg(lat: Array, lon: Array) -> float:
    """The cell size of a grid of which these are some cells."""
    steps = np.concatenate([np.diff(np.unique(each.round(7))) for each in (lat, lon)])
    return float(steps.min().round(7)) if len(steps) else 1.0
