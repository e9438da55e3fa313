"""What goes into a location, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import StrEnum
from typing import Literal, NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import FULL_TURN_DEG, RIGHT_ANGLE_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point, heading

Wave = Literal["rayleigh", "love"]

_OUTLINE_POINTS = 73
"""One every 5 degrees looks smooth in a plot. The last repeats the first, to close the line."""


class Status(StrEnum):
    """Why an event has no location. docs/events.md explains each."""

    TOO_DEEP = "too-deep"
    NO_REFERENCE = "no-reference"
    UNCONVERGED = "unconverged"
    NO_DATA = "no-data"
    POOR_COVERAGE = "poor-coverage"
    POOR_FIT = "poor-fit"
    SKIPPED = "skipped"


class UnlocatedError(NotEnoughDataError):
    """There is no trustworthy epicentre. `status` names the kind of reason."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class StationIndex(NamedTuple):
    """How arrivals group into stations, which are numbered in the order of their codes."""

    first_arrival: Array
    """For each station, the row of its first arrival."""
    station_of_arrival: Array
    """For each arrival, the number of its station."""


@dataclass(frozen=True)
class Arrivals:
    """Parallel arrays, one entry for each station, wave and period.

    `time_s` counts from the catalogue's origin time. It is predicted as the origin time plus
    the distance times `slowness_s_km`. `sigma_s` is the measurement's own error, or 0 if unknown.
    `source_s` is the rms delay by the source's phase, which a station's periods share.
    """

    station: Array
    lat: Array
    lon: Array
    wave: Array
    period_s: Array
    time_s: Array
    slowness_s_km: Array
    sigma_s: Array
    source_s: Array

    def __len__(self) -> int:
        return len(self.station)

    def rows(self, which: Array) -> "Arrivals":
        """The arrivals that a mask or an array of indices selects."""
        columns = [getattr(self, field.name)[which] for field in fields(self)]
        return Arrivals(*columns)

    def station_index(self) -> StationIndex:
        """The indices that lead from stations to arrivals, and back."""
        _, first, inverse = np.unique(self.station, return_index=True, return_inverse=True)
        return StationIndex(first, inverse)

    @classmethod
    def at(
        cls,
        station: str,
        place: Point,
        wave: Wave,
        period_s: Array,
        time_s: Array,
        slowness_s_km: Array | float,
        sigma_s: Array | float,
        *,
        source_s: Array | float = 0.0,
    ) -> "Arrivals":
        """One station's arrivals by period, less those whose time, slowness or sigma is NaN."""
        columns = np.broadcast_arrays(
            station, place.lat, place.lon, wave, period_s, time_s, slowness_s_km, sigma_s, source_s
        )
        arrivals = cls(*columns)
        measured = np.isfinite(arrivals.time_s + arrivals.slowness_s_km + arrivals.sigma_s)
        return arrivals.rows(measured)

    @classmethod
    def joined(cls, parts: Sequence["Arrivals"]) -> "Arrivals":
        """The arrivals of all the parts, one after another. There may be none."""
        columns = []
        for field in fields(cls):
            pieces = [getattr(part, field.name) for part in parts]
            columns.append(np.concatenate(pieces) if pieces else np.empty(0))
        return cls(*columns)


@dataclass(frozen=True)
class Ellipse:
    """The 90% confidence region: its semi-axes, and the major one's azimuth from north."""

    major_km: float
    minor_km: float
    azimuth_deg: float

    def holds(self, east_km: float, north_km: float) -> bool:
        """Whether a point this far from the centre is inside."""
        along_km, across_km = self._axes() @ [east_km, north_km]
        return bool(np.hypot(along_km / self.major_km, across_km / self.minor_km) <= 1)

    def outline_km(self) -> Array:
        """A closed line around the ellipse, east and north of its centre, shape (73, 2)."""
        circle = heading(np.linspace(0, FULL_TURN_DEG, _OUTLINE_POINTS))
        along_axes_km = circle * [self.major_km, self.minor_km]
        return np.asarray(along_axes_km @ self._axes())

    def _axes(self) -> Array:
        """The unit vectors of the major and the minor axis, as rows of east and north."""
        return heading(self.azimuth_deg + np.array([0, RIGHT_ANGLE_DEG]))


@dataclass(frozen=True)
class Location:
    """An epicentre and origin time, with their errors and the measurements behind them.

    `time_s` is the origin time less the catalogue's, and `time_sigma_s` its standard error.
    `gap_deg` is the widest angle between neighbouring stations, seen from the epicentre.

    `residual_s` is observed less predicted time, and `weight` the share in the misfit, for each
    of the `arrivals`. `misfit_s` is the weighted mean absolute residual (Xie 2017, eq. 6.2).
    """

    epicentre: Point
    time_s: float
    time_sigma_s: float
    ellipse: Ellipse
    gap_deg: float
    misfit_s: float
    arrivals: Arrivals
    residual_s: Array
    weight: Array

    @property
    def stations(self) -> list[str]:
        """The codes of the remote stations that were used, sorted."""
        return sorted(set(self.arrivals.station.tolist()))
