"""The metrics of each station: its state, the flow of its data, and its clock."""

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from noisemon.analyses.overview.freshness import is_current
from noisemon.analyses.overview.stations import StationState, StationStatus, station_rows
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.store.streams import STREAMS
from noisemon.views.metric import Metric, metric_by


class _StreamCounts(NamedTuple):
    channel: str
    records: int | None
    gaps: int | None


def station_metrics(project: Project, heard: frozenset[str]) -> Iterator[Metric]:
    """All that rests on the stations' rows, which are computed once for them."""
    stations = list(station_rows(project))
    yield from _state_metrics(stations)
    yield from _stream_metrics(project, {row.station for row in stations})
    # A silent station is not heard, but its availability of zero is just what there is to report.
    current = stations if is_current(project) else []
    shares = {row.station: row.availability for row in current}
    yield metric_by("station", "availability_ratio", "Usable share of the last day.", shares)
    yield from _clock_metrics([row for row in stations if row.station in heard])


def _state_metrics(stations: Sequence[StationStatus]) -> Iterator[Metric]:
    counted = Counter(row.state for row in stations)
    counts = {state.value: counted[state] for state in StationState}
    states: dict[tuple[str, ...], float] = {(row.station, row.state): 1 for row in stations}
    latency_s = {row.station: row.latency_s for row in stations}
    yield metric_by("state", "stations", "Stations in each state.", counts)
    yield Metric("station_state", "1 for a station's state.", ["station", "state"], states)
    yield metric_by("station", "latency_seconds", "Age of the newest sample.", latency_s)


def _stream_metrics(project: Project, in_inventory: Container[str]) -> Iterator[Metric]:
    """The counts of all of a station's channels together."""
    records: dict[str, int] = {}
    gaps: dict[str, int] = {}
    for stream in project.table(STREAMS).parts(_StreamCounts):
        station = station_of(stream.channel)
        if station in in_inventory:
            records[station] = records.get(station, 0) + (stream.records or 0)
            gaps[station] = gaps.get(station, 0) + (stream.gaps or 0)
    yield metric_by("station", "records_total", "Records received.", records)
    yield metric_by("station", "gaps_total", "Gaps between the records received.", gaps)


def _clock_metrics(stations: Sequence[StationStatus]) -> Iterator[Metric]:
    error_s = {row.station: row.clock_error_s for row in stations}
    sigma_s = {row.station: row.clock_sigma_s for row in stations}
    yield metric_by("station", "clock_error_seconds", "Stamp minus true time.", error_s)
    yield metric_by("station", "clock_sigma_seconds", "Its standard error.", sigma_s)
