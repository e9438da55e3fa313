"""Location by group times, with velocities from the references' stacks (Xie 2017, eq. 6.2).

The other two methods start from this one's solution, and share its `Scene`, `Fan` and `fit`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.location.coverage import FEWEST_STATIONS
from noisemon.science.location.error_model import fault_delay_s
from noisemon.science.location.measure import Measuring, Path, Picks, Record, pick_event
from noisemon.science.location.search import Search, locate
from noisemon.science.location.solution import (
    Arrivals,
    Location,
    Point,
    Status,
    UnlocatedError,
    Wave,
)

Key = tuple[str, Wave]
"""A remote station and a wave."""

_UNCALIBRATED_SHARE = 0.1
"""However well references surround a source, this share of their distance stays uncalibrated,
since the velocity does not vary linearly between them."""
_NEARNESS_SOFTENING = 0.05
"""This share of the references' mean squared distance is added to each one's. A reference right at
the source then does not take all the weight, and the others still average its noise down."""
_TINY_KM2 = 1e-9
"""Keeps the weight finite where the only reference is right at the source."""

_NEAREST_SOURCE_SHARE = 0.2
"""The first window supposes the source at no less than this share of the catalogue's distance. So
it still opens after the origin at a station inside the search radius."""
_FIRST_PASS_LENIENCY = 2
"""The first solution only places the second windows, so it has this many times the tolerance."""
_NARROW_WINDOW_FACTOR = 1.2
"""Once the event is located, arrivals are sought within this factor of the stacks' times. A wider
window lets in other arrivals, and a narrower one may cut off the wave."""
_VIRTUAL_EVENT_PASSES = 2
"""The references are weighted about the start, and then about the first solution, as an event's."""


class Blend(NamedTuple):
    """A path from the epicentre, as a weighted mean of the references' paths. Arrays by period."""

    slowness_s_km: Array
    sigma_s: Array
    """The error of the travel time that the stacks' noise causes."""
    offset_km: Array
    """How far from the epicentre the path is, in effect, calibrated."""


@dataclass(frozen=True)
class Fan:
    """The paths from the references to one remote station, for one wave."""

    paths: Sequence[Path]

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
        lat, lon = np.array([path.source for path in self.paths]).T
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


def fans_of(paths: Iterable[Path]) -> dict[Key, Fan]:
    """The paths by remote station and wave. Those without a measurement are left out."""
    grouped: dict[Key, list[Path]] = {}
    for path in paths:
        if path.picks.good.any():
            grouped.setdefault((path.remote, path.wave), []).append(path)
    return {key: Fan(group) for key, group in grouped.items()}


@dataclass(frozen=True)
class Scene:
    """An event's records with the paths that calibrate them. `start` is the catalogue's place."""

    start: Point
    fans: Mapping[Key, Fan]
    records: Mapping[str, Record]
    measuring: Measuring
    search: Search


@dataclass(frozen=True)
class Calibrated:
    """Arrivals at one remote station, and how far from the source each period was calibrated."""

    arrivals: Arrivals
    offset_km: Array


class GroupTimeSolution(NamedTuple):
    """A location, and the picks on the event's records that it was fitted to."""

    location: Location
    picks: dict[Key, Picks]


def locate_by_group_times(scene: Scene) -> GroupTimeSolution:
    """Locate an event by the group times of its records. Raises UnlocatedError if they fail.

    Arrivals are first sought wherever the catalogue's errors could put them. They are measured
    again from the first solution, with the right rotation and a window that shuts out more.
    """
    lenient = replace(
        scene.search,
        max_gap_deg=FULL_TURN_DEG,
        tolerance=_FIRST_PASS_LENIENCY * scene.search.tolerance,
    )
    earliest_origin_s = -scene.measuring.origin_error_s
    rough_picks = _pick_records(scene, scene.start, earliest_origin_s, _wide_window_s)
    rough = _fit_picks(replace(scene, search=lenient), rough_picks, scene.start)

    picks = _pick_records(scene, rough.epicentre, rough.time_s, _narrow_window_s)
    return GroupTimeSolution(_fit_picks(scene, picks, rough.epicentre), picks)


def locate_station(
    own: Iterable[Path], fans: Mapping[Key, Fan], start: Point, periods_s: Array, search: Search
) -> Location:
    """Locate a station as a virtual event, with its `own` paths as the records (Xie 2017, 6.4).

    `fans` hold the paths of its neighbours, which serve as references. Raises UnlocatedError
    where an event would be refused.
    """
    shared = [path for path in own if (path.remote, path.wave) in fans]
    epicentre = start
    for _ in range(_VIRTUAL_EVENT_PASSES):
        parts = []
        for path in shared:
            fan = fans[path.remote, path.wave]
            parts.append(calibrate(fan, path.picks, epicentre, periods_s))
        location = fit(parts, start, search)
        epicentre = location.epicentre
    return location


def calibrate(fan: Fan, picks: Picks, epicentre: Point, periods_s: Array) -> Calibrated:
    """An event's picks at one station, with the slownesses of the references near `epicentre`."""
    blend = fan.blend(fan.nearness(epicentre), epicentre)
    sigma_s = np.hypot(blend.sigma_s, picks.sigma_s)
    path = fan.paths[0]
    arrivals = Arrivals.at(
        path.remote, path.receiver, path.wave, periods_s, picks.time_s, blend.slowness_s_km, sigma_s
    )
    return Calibrated(arrivals, blend.offset_km)


def fit(
    parts: Sequence[Calibrated], start: Point, search: Search, depth_km: float = 0.0
) -> Location:
    """The location that fits all the stations' arrivals.

    `depth_km` is that of a fault whose mechanism the arrivals take no account of, or 0.
    """
    arrivals = Arrivals.joined([part.arrivals for part in parts])
    if depth_km:
        arrivals = replace(arrivals, source_s=fault_delay_s(arrivals, depth_km))
    return locate(arrivals, start, _rms_offset_km(parts), search)


def _rms_offset_km(parts: Sequence[Calibrated]) -> float:
    """Over all stations and measured periods, or 0 if there are none."""
    if not parts:
        return 0.0
    offsets_km = np.concatenate([part.offset_km for part in parts])
    if not np.isfinite(offsets_km).any():
        return 0.0
    return float(np.sqrt(np.nanmean(offsets_km**2)))


def _wide_window_s(scene: Scene, fan: Fan, distance_km: float) -> tuple[float, float]:
    """When waves could arrive from anywhere in the search, after the earliest possible origin."""
    radius_km = scene.search.radius_km
    nearest_km = max(distance_km - radius_km, _NEAREST_SOURCE_SHARE * distance_km)
    farthest_km = distance_km + radius_km
    latest_origin_s = 2 * scene.measuring.origin_error_s
    earliest_s = nearest_km * np.nanmin(fan.slowness_s_km)
    latest_s = farthest_km * np.nanmax(fan.slowness_s_km) + latest_origin_s
    return earliest_s, latest_s


def _narrow_window_s(_scene: Scene, fan: Fan, distance_km: float) -> tuple[float, float]:
    """When waves could arrive from a source that is already located, after its origin."""
    earliest_s = distance_km * np.nanmin(fan.slowness_s_km) / _NARROW_WINDOW_FACTOR
    latest_s = distance_km * np.nanmax(fan.slowness_s_km) * _NARROW_WINDOW_FACTOR
    return earliest_s, latest_s


def _pick_records(
    scene: Scene,
    epicentre: Point,
    origin_s: float,
    window_of: Callable[[Scene, Fan, float], tuple[float, float]],
) -> dict[Key, Picks]:
    """The picks of each calibrated wave that stands clear of the noise, from a trial source."""
    picked = {}
    for (remote, wave), fan in scene.fans.items():
        record = scene.records.get(remote)
        if record is None:
            continue
        trace = record.trace(wave, epicentre)
        if trace is None:
            continue
        window_s = window_of(scene, fan, epicentre.km_to(record.place))
        picks = pick_event(trace, record.start_s, origin_s, window_s, scene.measuring)
        if picks.good.any():
            picked[remote, wave] = picks
    return picked


def _fit_picks(scene: Scene, picked: Mapping[Key, Picks], epicentre: Point) -> Location:
    """The location that fits the picks, with the references weighted about `epicentre`."""
    clear_stations = len({remote for remote, _ in picked})
    if clear_stations < FEWEST_STATIONS:
        reason = (
            f"the surface waves stand clear of the noise at {clear_stations} of "
            f"{len(scene.records)} stations; {FEWEST_STATIONS} are needed"
        )
        raise UnlocatedError(Status.NO_DATA, reason)
    periods_s = scene.measuring.periods_s
    parts = [
        calibrate(scene.fans[key], picks, epicentre, periods_s) for key, picks in picked.items()
    ]
    return fit(parts, scene.start, scene.search, scene.measuring.depth_km)
