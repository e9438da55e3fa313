"""The paths from the references to a remote station, and their mean as seen from a source."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.measure import MeasuredPath
from noisemon.science.location.solution import Wave

_UNCALIBRATED_SHARE = 0.1
"""However well references surround a source, this share of their distance stays uncalibrated,
since the velocity does not vary linearly between them."""
_NEARNESS_SOFTENING = 0.05
"""This share of the references' mean squared distance is added to each one's. A reference right at
the source then does not take all the weight, and the others still average its noise down."""
_TINY_KM2 = 1e-9
"""Keeps the weight finite where the only reference is right at the source."""


class RemoteWave(NamedTuple):
    """One kind of surface wave at one remote station."""

    remote: str
    wave: Wave


class Blend(NamedTuple):
    """A path from the epicentre, as a weighted mean of the references' paths. Arrays by period."""

    slowness_s_km: Array
    sigma_s: Array
    """The error of the travel time that the stacks' noise causes."""
    offset_km: Array
    """How far from the epicentre the path is, in effect, calibrated."""


@dataclass(frozen=True)
class ReferencePaths:
    """The paths from the references to one remote station, for one wave."""

    paths: Sequence[MeasuredPath]

    @property
    def remote_place(self) -> Point:
        """Where all the paths end."""
        return self.paths[0].remote_place

    @property
    def slowness_s_km(self) -> Array:
        """The group slownesses, (paths, periods), NaN where unmeasured."""
        return np.array([path.slowness_s_km for path in self.paths])

    @property
    def latest_arrival_s(self) -> float:
        """The greatest group time on any of the paths."""
        return float(max(np.nanmax(path.picks.time_s) for path in self.paths))

    def offsets_km(self, epicentre: Point) -> Array:
        """How far each reference lies east and north of the epicentre, (paths, 2)."""
        lat, lon = np.array([path.reference_place for path in self.paths]).T
        return epicentre.offset_km(lat, lon)

    def nearness(self, epicentre: Point) -> Array:
        """Weights by inverse squared distance, (paths, periods), that sum to 1 at each period.

        A path has no weight where it is unmeasured. All are NaN where no path is measured.
        """
        distance_km2 = np.square(self.offsets_km(epicentre)).sum(axis=1)
        softened_km2 = distance_km2 + _NEARNESS_SOFTENING * distance_km2.mean() + _TINY_KM2
        weight = np.isfinite(self.slowness_s_km) / softened_km2[:, None]
        total = np.where(weight.any(axis=0), weight.sum(axis=0), np.nan)
        return np.asarray(weight / total)

    def blend(self, weight: Array, epicentre: Point) -> Blend:
        """The mean of the paths under `weight`, which is (paths, periods)."""
        slowness_s_km = (weight * np.nan_to_num(self.slowness_s_km)).sum(axis=0)
        path_sigma_s = np.nan_to_num([path.picks.sigma_s for path in self.paths])
        sigma_s = np.sqrt(np.square(weight * path_sigma_s).sum(axis=0))

        # The mean path starts at the references' centroid, so references on opposite sides cancel.
        offsets_km = self.offsets_km(epicentre).T
        centroid_km = np.hypot(*(offsets_km @ weight))
        distance_km = np.hypot(*offsets_km)
        uncalibrated_km = (_UNCALIBRATED_SHARE * distance_km) @ np.abs(weight)
        return Blend(slowness_s_km, sigma_s, np.hypot(centroid_km, uncalibrated_km))


def group_by_remote(paths: Iterable[MeasuredPath]) -> dict[RemoteWave, ReferencePaths]:
    """The paths by remote station and wave. Those without a measurement are left out."""
    grouped: dict[RemoteWave, list[MeasuredPath]] = {}
    for path in paths:
        if path.picks.good.any():
            grouped.setdefault(RemoteWave(path.remote, path.wave), []).append(path)
    return {key: ReferencePaths(group) for key, group in grouped.items()}
