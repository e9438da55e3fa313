"""The local dispersion curves under the nodes. A node is a cell that the maps resolve."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import KINDS, WAVES, MapKey
from noisemon.science.arrays import Array
from noisemon.settings.shear import ShearSettings

if TYPE_CHECKING:
    from noisemon.science.shear import Observation

CURVE_TYPES: list[tuple[Any, Any]] = list(product(WAVES, KINDS))
"""Each wave and kind, in order of preference. Their places in this list are stored."""

ERROR_CHANGE_FACTOR = 1.5
"""A node is redone once its errors have grown or shrunk by this. Less would keep the profile's own
errors closer to the maps', and redo the nodes more often."""


class Place(NamedTuple):
    """Where a node is, in degrees."""

    lat: float
    lon: float


class _Point(NamedTuple):
    """One entry of each array of `NodeCurves`."""

    curve_type: int
    period_s: float
    velocity_km_s: float
    sigma_km_s: float


@dataclass(frozen=True)
class NodeCurves:
    """All of a node's curves end to end, as (points,) arrays. `curve_type` indexes CURVE_TYPES."""

    curve_type: Array
    period_s: Array
    velocity_km_s: Array
    sigma_km_s: Array

    def as_array(self) -> Array:
        """(4, points), with the fields in order, as they are stored."""
        fields = (self.curve_type, self.period_s, self.velocity_km_s, self.sigma_km_s)
        return np.column_stack(fields).T

    def members(self) -> dict[tuple[Any, Any], Array]:
        """For the wave and kind of each curve that there is, which of the points belong to it."""
        present = np.unique(self.curve_type)
        return {CURVE_TYPES[int(index)]: self.curve_type == index for index in present}

    def observations(self) -> "list[Observation]":
        """The curves as the inversion takes them."""
        from noisemon.science.dispersion import Curve
        from noisemon.science.shear import Observation

        observations = []
        for (wave, kind), own in self.members().items():
            curve = Curve(self.period_s[own], self.velocity_km_s[own], self.sigma_km_s[own])
            observations.append(Observation(curve, wave, kind))
        return observations


def local_curves(maps: Mapping[MapKey, Array], settings: ShearSettings) -> dict[Place, NodeCurves]:
    """From maps of (4, cells): lat, lon, velocity and sigma. Raises if no node has a curve."""
    curves = {}
    for place, by_type in _points_by_place(maps).items():
        preferred_first = [by_type[curve_type] for curve_type in sorted(by_type)]
        usable = [points for points in preferred_first if len(points) >= settings.min_periods]
        if usable:
            fitted = usable if settings.joint else usable[:1]
            curves[Place(*place)] = NodeCurves(*np.vstack(fitted).T)
    if not curves:
        raise NotEnoughDataError(f"no node is resolved at {settings.min_periods} periods or more")
    return curves


def _points_by_place(
    maps: Mapping[MapKey, Array],
) -> dict[tuple[float, float], dict[int, list[_Point]]]:
    """For each latitude and longitude, and each type of curve there, its points by period."""
    points: dict[tuple[float, float], dict[int, list[_Point]]]
    points = defaultdict(lambda: defaultdict(list))
    for key in sorted(maps):
        curve_type = CURVE_TYPES.index((key.wave, key.kind))
        for lat, lon, velocity_km_s, sigma_km_s in maps[key].T.tolist():
            point = _Point(curve_type, key.period_s, velocity_km_s, sigma_km_s)
            points[lat, lon][curve_type].append(point)
    return points


def common_step_km(nodes: Iterable[NodeCurves]) -> float:
    """One step of depth for all nodes. The typical one sees down to half its longest wavelength."""
    from noisemon.science.shear.profile import depth_step_km

    longest_wavelengths_km = [np.max(curves.period_s * curves.velocity_km_s) for curves in nodes]
    return depth_step_km(float(np.median(longest_wavelengths_km)) / 2)


def has_changed(old: NodeCurves, new: NodeCurves, settings: ShearSettings) -> bool:
    """Whether the periods differ, or the velocities or their errors have moved enough to matter."""
    same_types = np.array_equal(old.curve_type, new.curve_type)
    if not (same_types and np.array_equal(old.period_s, new.period_s)):
        return True
    old_sigma_km_s = _believed_sigma_km_s(old, settings)
    new_sigma_km_s = _believed_sigma_km_s(new, settings)
    moved_sigmas = (new.velocity_km_s - old.velocity_km_s) / new_sigma_km_s
    rms_sigmas = np.sqrt(np.mean(moved_sigmas**2))
    log_error_ratio = np.mean(np.log(new_sigma_km_s / old_sigma_km_s))
    errors_differ = abs(log_error_ratio) > np.log(ERROR_CHANGE_FACTOR)
    return bool(rms_sigmas > settings.min_change or errors_differ)


def _believed_sigma_km_s(curves: NodeCurves, settings: ShearSettings) -> Array:
    return np.asarray(np.fmax(curves.sigma_km_s, settings.least_error * curves.velocity_km_s))
