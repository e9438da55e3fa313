"""Each station's state, put together on demand from what the daemons keep."""

import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from enum import StrEnum
from typing import NamedTuple

from noisemon.alerts.lifecycle import LoggedAlert, open_alerts, stations_of
from noisemon.analyses.diagnosis import ClockVerdict, clock_verdicts
from noisemon.analyses.overview.availability import usable_shares
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.streams import STREAMS
from noisemon.times import SECOND

_NO_VERDICT = ClockVerdict()


class StationState(StrEnum):
    """A station in one word. Of those that fit, the last is given."""

    OK = "ok"
    LEARNING = "learning"
    """It has no clock verdict yet."""
    NO_DATA = "no data"
    """Nothing of its last day could be used or, before any correlation, nothing has come."""
    ALERT = "alert"
    """An alert graver than a notice is firing."""


class StationStatus(NamedTuple):
    """A station at present. The two delays are known only for data that come over SeedLink."""

    station: str
    lat: float
    lon: float
    state: StationState
    latency_s: float | None
    """The age of its newest sample, by the wall clock."""
    behind_s: float | None
    """How far that sample is behind the network's data time."""
    availability: float | None
    """The share of the last correlated day that it could be used for."""
    clock_error_s: float | None
    clock_sigma_s: float | None
    alerts: str | None
    """The kinds of its firing alerts, with commas between them."""
    note: str | None
    """Why it has no clock error, if it has none."""


class _Newest(NamedTuple):
    channel: str
    newest: int


def station_rows(project: Project) -> Iterator[StationStatus]:
    """The status of every station of the inventory, in the order of their codes."""
    shares = usable_shares(project)
    newest_ns = _newest_samples(project)
    firing = _firing_by_station(project)
    verdicts = clock_verdicts(project)
    now_ns = time.time_ns()
    clock = project.streams.clock
    network_ns = clock.newest_ns if clock else None
    for station, (lat, lon) in project.metadata.sites().items():
        share = None if shares is None else shares.get(station, 0.0)
        own_newest_ns = newest_ns.get(station)
        has_data = own_newest_ns is not None if share is None else share != 0
        alerts = firing.get(station, ())
        verdict = verdicts.get(station, _NO_VERDICT)
        yield StationStatus(
            station=station,
            lat=lat,
            lon=lon,
            state=state_of(alerts, has_data, verdict),
            latency_s=None if own_newest_ns is None else (now_ns - own_newest_ns) / SECOND,
            behind_s=_behind_s(own_newest_ns, network_ns),
            availability=share,
            clock_error_s=verdict.error_s,
            clock_sigma_s=verdict.sigma_s,
            alerts=_kinds_of(alerts),
            note=verdict.reason,
        )


def state_of(firing: Sequence[LoggedAlert], has_data: bool, verdict: ClockVerdict) -> StationState:
    """A station's state. It is never ok for lack of evidence to the contrary."""
    if any(alert.severity != "notice" for alert in firing):
        return StationState.ALERT
    if not has_data:
        return StationState.NO_DATA
    return StationState.LEARNING if verdict.error_s is None else StationState.OK


def _newest_samples(project: Project) -> dict[str, int]:
    """The time of each station's newest sample over SeedLink, on any of its channels."""
    newest = col("newest")
    streams = project.table(STREAMS).where(newest.is_known(), newest.differs_from(0))
    # In this order, a station's newest channel is the last to write its entry.
    oldest_first = streams.order_by("newest").parts(_Newest)
    return {station_of(stream.channel): stream.newest for stream in oldest_first}


def _firing_by_station(project: Project) -> dict[str, list[LoggedAlert]]:
    firing = defaultdict(list)
    for alert in open_alerts(project):
        if alert.raised is not None:
            for station in stations_of(alert):
                firing[station].append(alert)
    return firing


def _behind_s(newest_ns: int | None, network_ns: int | None) -> float | None:
    if newest_ns is None or not network_ns:
        return None
    return max(network_ns - newest_ns, 0) / SECOND


def _kinds_of(alerts: Sequence[LoggedAlert]) -> str | None:
    if not alerts:
        return None
    return ", ".join(sorted({alert.kind for alert in alerts}))


STATIONS = ComputedTable(
    "stations",
    "Each station's state: ok, learning, alert or no data.",
    StationStatus,
    key=("station",),
    compute=station_rows,
)
