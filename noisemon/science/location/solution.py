"""What goes into a location, and what comes out."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Literal, NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Geodesics, destination, geodesics

Wave = Literal["rayleigh", "love"]
Status = Literal[
    "too-deep", "no-reference", "unconverged", "no-data", "poor-coverage", "poor-fit", "skipped"
]


class UnlocatedError(NotEnoughDataError):
    """There is no trustworthy epicentre. `status` names the kind of reason."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status = status


class Point(NamedTuple):
    """Degrees north and east."""

    lat: float
    lon: float

    def to(self, lat: Array | float, lon: Array | float) -> Geodesics:
        return geodesics(self.lat, self.lon, lat, lon)

    def km_to(self, other: "Point") -> float:
        return float(self.to(*other).distance_km)

    def offset_km(self, lat: Array | float, lon: Array | float) -> Array:
        """East and north of here, shape (..., 2)."""
        paths = self.to(lat, lon)
        return np.asarray(paths.distance_km[..., None] * heading(paths.azimuth_deg))

    def around(self, east_km: Array | float, north_km: Array | float) -> tuple[Array, Array]:
        azimuth_deg = np.degrees(np.arctan2(east_km, north_km))
        return destination(self.lat, self.lon, azimuth_deg, np.hypot(east_km, north_km))

    def moved(self, east_km: float, north_km: float) -> "Point":
        return Point(*map(float, self.around(east_km, north_km)))


def heading(azimuth_deg: Array | float) -> Array:
    """Unit vectors of east and north, shape (..., 2)."""
    return np.stack([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))], axis=-1)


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
        return Arrivals(*(getattr(self, field.name)[which] for field in fields(self)))

    @classmethod
    def at(
        cls,
        station: str,
        place: Point,
        wave: Wave,
        *measured: Array | float,
        source_s: Array | float = 0.0,
    ) -> "Arrivals":
        """From one station's periods, times, slownesses and sigmas. Any with a NaN is dropped."""
        found = cls(*np.broadcast_arrays(station, *place, wave, *measured, source_s))
        return found.rows(np.isfinite(found.time_s + found.slowness_s_km + found.sigma_s))

    @classmethod
    def joined(cls, parts: Sequence["Arrivals"]) -> "Arrivals":
        columns = ([getattr(part, field.name) for part in parts] for field in fields(cls))
        return cls(*(np.concatenate(column) if parts else np.empty(0) for column in columns))


@dataclass(frozen=True)
class Ellipse:
    """The 90% confidence region: its semi-axes, and the major one's azimuth from north."""

    major_km: float
    minor_km: float
    azimuth_deg: float

    def holds(self, east_km: float, north_km: float) -> bool:
        """Whether a point this far from the centre is inside."""
        along, across = heading(self.azimuth_deg + np.array([0, 90])) @ [east_km, north_km]
        return bool(np.hypot(along / self.major_km, across / self.minor_km) <= 1)

    def outline_km(self) -> Array:
        """East and north of the centre, shape (73, 2)."""
        circle = heading(np.linspace(0, 360, 73)) * [self.major_km, self.minor_km]
        return np.asarray(circle @ heading(self.azimuth_deg + np.array([0, 90])))


@dataclass(frozen=True)
class Location:
    """`time_s` is the origin time less the catalogue's, and `time_sigma_s` its standard error.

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
        return sorted(set(self.arrivals.station.tolist()))
