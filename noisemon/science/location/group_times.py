"""Location by group times, with velocities from the references' stacks (Xie 2017, eq. 6.2)."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.confidence import fault_delay_s
from noisemon.science.location.coverage import FEWEST_STATIONS
from noisemon.science.location.measure import Measuring, Path, Picks, Record, pick_event
from noisemon.science.location.search import Search, locate
from noisemon.science.location.solution import Arrivals, Location, Point, UnlocatedError, Wave

Key = tuple[str, Wave]
"""A remote station and a wave."""

_CURVATURE = 0.1
"""However well references surround a source, this share of their distance stays uncalibrated."""
_LATITUDE = 1.2
"""Once the event is located, arrivals are sought within this factor of the stacks' times."""


@dataclass(frozen=True)
class Fan:
    """The paths from the references to one remote station, for one wave."""

    paths: Sequence[Path]

    @property
    def slowness_s_km(self) -> Array:
        """(paths, periods), NaN where unmeasured."""
        return np.array([path.slowness_s_km for path in self.paths])

    def offsets_km(self, epicentre: Point) -> Array:
        """East and north of each reference, (paths, 2)."""
        return epicentre.offset_km(*np.array([path.source for path in self.paths]).T)

    def nearness(self, epicentre: Point) -> Array:
        """Weights by inverse squared distance, (paths, periods); NaN where no path is measured."""
        squares = np.square(self.offsets_km(epicentre)).sum(axis=1)
        weight = np.isfinite(self.slowness_s_km) / (squares + 0.05 * squares.mean() + 1e-9)[:, None]
        return np.asarray(weight / np.where(weight.any(axis=0), weight.sum(axis=0), np.nan))

    def blend(self, weight: Array, epicentre: Point) -> tuple[Array, Array, Array]:
        """By period: the slowness, the error of its travel time, and the km left uncalibrated."""
        offsets_km = self.offsets_km(epicentre)
        sigma_s = np.nan_to_num([path.picks.sigma_s for path in self.paths])
        spread_km = _CURVATURE * np.hypot(*offsets_km.T) @ np.abs(weight)
        return (
            (weight * np.nan_to_num(self.slowness_s_km)).sum(axis=0),
            np.sqrt(np.square(weight * sigma_s).sum(axis=0)),
            np.hypot(np.hypot(*offsets_km.T @ weight), spread_km),
        )


def fans_of(paths: Iterable[Path]) -> dict[Key, Fan]:
    """Paths without a measurement are left out."""
    grouped: dict[Key, list[Path]] = {}
    for path in paths:
        if path.picks.good.any():
            grouped.setdefault((path.remote, path.wave), []).append(path)
    return {key: Fan(own) for key, own in grouped.items()}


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
    """Arrivals at one remote station, and how far from the source their paths were calibrated."""

    arrivals: Arrivals
    offset_km: Array


def fit(
    parts: Sequence[Calibrated], start: Point, search: Search, depth_km: float = 0.0
) -> Location:
    """`depth_km` is that of a fault whose mechanism the arrivals take no account of, or 0."""
    offsets_km = np.concatenate([np.empty(0), *(part.offset_km for part in parts)])
    offset_km = float(np.sqrt(np.nanmean(offsets_km**2))) if np.isfinite(offsets_km).any() else 0.0
    arrivals = Arrivals.joined([part.arrivals for part in parts])
    if depth_km:
        arrivals = replace(arrivals, source_s=fault_delay_s(arrivals, depth_km))
    return locate(arrivals, start, offset_km, search)


def calibrate(fan: Fan, picks: Picks, epicentre: Point, periods_s: Array) -> Calibrated:
    slowness_s_km, sigma_s, offset_km = fan.blend(fan.nearness(epicentre), epicentre)
    path, sigma_s = fan.paths[0], np.hypot(sigma_s, picks.sigma_s)
    measured = periods_s, picks.time_s, slowness_s_km, sigma_s
    return Calibrated(Arrivals.at(path.remote, path.receiver, path.wave, *measured), offset_km)


def locate_by_group_times(scene: Scene) -> tuple[Location, dict[Key, Picks]]:
    """The location, and the picks behind it.

    Arrivals are first sought wherever the catalogue's errors could put them. They are measured
    again from the first solution, with the right rotation and a window that shuts out more.
    """
    lead_s, radius_km = scene.measuring.origin_error_s, scene.search.radius_km

    def wide(distance_km: float, least: float, most: float) -> tuple[float, float]:
        nearest_km = max(distance_km - radius_km, 0.2 * distance_km)
        return nearest_km * least, (distance_km + radius_km) * most + 2 * lead_s

    def narrow(distance_km: float, least: float, most: float) -> tuple[float, float]:
        return distance_km * least / _LATITUDE, distance_km * most * _LATITUDE

    lenient = replace(scene.search, max_gap_deg=360, tolerance=2 * scene.search.tolerance)
    first, _ = _pass(replace(scene, search=lenient), scene.start, -lead_s, wide)
    return _pass(scene, first.epicentre, first.time_s, narrow)


def _pass(
    scene: Scene,
    epicentre: Point,
    origin_s: float,
    window_s: Callable[[float, float, float], tuple[float, float]],
) -> tuple[Location, dict[Key, Picks]]:
    picked = {}
    for (remote, wave), fan in scene.fans.items():
        record, slowness = scene.records.get(remote), fan.slowness_s_km
        if record and (trace := record.trace(wave, epicentre)) is not None:
            window = window_s(
                epicentre.km_to(record.place), np.nanmin(slowness), np.nanmax(slowness)
            )
            picks = pick_event(trace, record.start_s, origin_s, window, scene.measuring)
            if picks.good.any():
                picked[remote, wave] = picks
    if (clear := len({remote for remote, _ in picked})) < FEWEST_STATIONS:
        reason = f"the surface waves stand clear of the noise at {clear} of {len(scene.records)}"
        raise UnlocatedError("no-data", f"{reason} stations; {FEWEST_STATIONS} are needed")
    periods_s = scene.measuring.periods_s
    parts = [calibrate(scene.fans[key], own, epicentre, periods_s) for key, own in picked.items()]
    return fit(parts, scene.start, scene.search, scene.measuring.depth_km), picked


def locate_station(
    own: Iterable[Path], fans: Mapping[Key, Fan], start: Point, periods_s: Array, search: Search
) -> Location:
    """Locate a station as a virtual event, with its own paths as the records (Xie 2017, 6.4)."""
    shared = [(fans[key], path) for path in own if (key := (path.remote, path.wave)) in fans]
    epicentre = start
    for _ in range(2):
        parts = [calibrate(fan, path.picks, epicentre, periods_s) for fan, path in shared]
        location = fit(parts, start, search)
        epicentre = location.epicentre
    return location
