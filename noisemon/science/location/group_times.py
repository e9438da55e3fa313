"""Location by group times, with velocities from the references' stacks (Xie 2017, eq. 6.2).

The other two methods start from this one's solution, and share its `fit`.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.geodesy import Point
from noisemon.science.location.coverage import FEWEST_STATIONS
from noisemon.science.location.error_model import fault_delay_s
from noisemon.science.location.event_data import EventData
from noisemon.science.location.measure import MeasuredPath, Picks, pick_event
from noisemon.science.location.reference_paths import ReferencePaths, RemoteWave
from noisemon.science.location.search import Search, locate
from noisemon.science.location.solution import Arrivals, Location, Status, UnlocatedError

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


@dataclass(frozen=True)
class Calibrated:
    """Arrivals at one remote station, and how far from the source each period was calibrated."""

    arrivals: Arrivals
    offset_km: Array


class GroupTimeSolution(NamedTuple):
    """A location, and the picks on the event's records that it was fitted to."""

    location: Location
    picks: dict[RemoteWave, Picks]


def locate_by_group_times(data: EventData) -> GroupTimeSolution:
    """Locate an event by the group times of its records. Raises UnlocatedError if they fail.

    Arrivals are first sought wherever the catalogue's errors could put them. They are measured
    again from the first solution, with the right rotation and a window that shuts out more.
    """
    lenient = replace(
        data.search,
        max_gap_deg=FULL_TURN_DEG,
        tolerance=_FIRST_PASS_LENIENCY * data.search.tolerance,
    )
    earliest_origin_s = -data.pick_settings.origin_error_s
    rough_picks = _pick_records(data, data.start, earliest_origin_s, _wide_window_s)
    rough = _fit_picks(replace(data, search=lenient), rough_picks, data.start)

    picks = _pick_records(data, rough.epicentre, rough.time_s, _narrow_window_s)
    return GroupTimeSolution(_fit_picks(data, picks, rough.epicentre), picks)


def locate_station(
    own_paths: Iterable[MeasuredPath],
    reference_paths: Mapping[RemoteWave, ReferencePaths],
    start: Point,
    periods_s: Array,
    search: Search,
) -> Location:
    """Locate a station as a virtual event, with its `own_paths` as records (Xie 2017, 6.4).

    `reference_paths` are those of its neighbours. Raises UnlocatedError where an event would be
    refused.
    """
    shared = [path for path in own_paths if (path.remote, path.wave) in reference_paths]
    epicentre = start
    for _ in range(_VIRTUAL_EVENT_PASSES):
        parts = []
        for path in shared:
            references = reference_paths[RemoteWave(path.remote, path.wave)]
            parts.append(calibrate(references, path.picks, epicentre, periods_s))
        location = fit(parts, start, search)
        epicentre = location.epicentre
    return location


def calibrate(
    references: ReferencePaths, picks: Picks, epicentre: Point, periods_s: Array
) -> Calibrated:
    """An event's picks at one station, with the slownesses of the references near `epicentre`."""
    blend = references.blend(references.nearness(epicentre), epicentre)
    sigma_s = np.hypot(blend.sigma_s, picks.sigma_s)
    path = references.paths[0]
    arrivals = Arrivals.at(
        path.remote,
        path.remote_place,
        path.wave,
        periods_s,
        picks.time_s,
        blend.slowness_s_km,
        sigma_s,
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


def _wide_window_s(
    data: EventData, references: ReferencePaths, distance_km: float
) -> tuple[float, float]:
    """When waves could arrive from anywhere in the search, after the earliest possible origin."""
    radius_km = data.search.radius_km
    nearest_km = max(distance_km - radius_km, _NEAREST_SOURCE_SHARE * distance_km)
    farthest_km = distance_km + radius_km
    latest_origin_s = 2 * data.pick_settings.origin_error_s
    earliest_s = nearest_km * np.nanmin(references.slowness_s_km)
    latest_s = farthest_km * np.nanmax(references.slowness_s_km) + latest_origin_s
    return earliest_s, latest_s


def _narrow_window_s(
    _data: EventData, references: ReferencePaths, distance_km: float
) -> tuple[float, float]:
    """When waves could arrive from a source that is already located, after its origin."""
    earliest_s = distance_km * np.nanmin(references.slowness_s_km) / _NARROW_WINDOW_FACTOR
    latest_s = distance_km * np.nanmax(references.slowness_s_km) * _NARROW_WINDOW_FACTOR
    return earliest_s, latest_s


def _pick_records(
    data: EventData,
    epicentre: Point,
    origin_s: float,
    window_of: Callable[[EventData, ReferencePaths, float], tuple[float, float]],
) -> dict[RemoteWave, Picks]:
    """The picks of each calibrated wave that stands clear of the noise, from a trial source."""
    picked = {}
    for key, references in data.reference_paths.items():
        record = data.records.get(key.remote)
        if record is None:
            continue
        trace = record.trace(key.wave, epicentre)
        if trace is None:
            continue
        window_s = window_of(data, references, epicentre.km_to(record.place))
        picks = pick_event(trace, record.start_s, origin_s, window_s, data.pick_settings)
        if picks.good.any():
            picked[key] = picks
    return picked


def _fit_picks(data: EventData, picked: Mapping[RemoteWave, Picks], epicentre: Point) -> Location:
    """The location that fits the picks, with the references weighted about `epicentre`."""
    clear_stations = len({key.remote for key in picked})
    if clear_stations < FEWEST_STATIONS:
        reason = (
            f"the surface waves stand clear of the noise at {clear_stations} of "
            f"{len(data.records)} stations; {FEWEST_STATIONS} are needed"
        )
        raise UnlocatedError(Status.NO_DATA, reason)
    periods_s = data.pick_settings.periods_s
    parts = [
        calibrate(data.reference_paths[key], picks, epicentre, periods_s)
        for key, picks in picked.items()
    ]
    return fit(parts, data.start, data.search, data.pick_settings.depth_km)
