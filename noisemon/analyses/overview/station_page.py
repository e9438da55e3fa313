"""The page of one station, which gathers what the analyses have to say of it."""

from noisemon.alerts.history import raised_alerts
from noisemon.alerts.lifecycle import stations_of
from noisemon.analyses import health
from noisemon.analyses.convergence import CONVERGENCE_COLUMNS, PAIRS
from noisemon.analyses.diagnosis import SEGMENTS
from noisemon.analyses.overview.station_diagnosis import DIAGNOSIS
from noisemon.analyses.overview.stations import StationState, StationStatus, station_rows
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import Query, Shown, select
from noisemon.store.streams import STREAMS
from noisemon.times import describe_duration
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import STATION
from noisemon.views.plot import Chosen


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    status = next(row for row in station_rows(project) if row.station == chosen["station"])
    return station_facts(status)


def station_facts(status: StationStatus) -> list[Fact]:
    """The headline values of a station. One that is unknown says why."""
    in_alert = status.state is StationState.ALERT
    available = None if status.availability is None else f"{100 * status.availability:.1f}%"
    return [
        Fact("State", status.state, status.alerts or "", tone="bad" if in_alert else ""),
        _clock_fact(status),
        Fact("Available", available, "of the last day"),
        _latency_fact(status),
        Fact("Position", f"{status.lat:.2f}, {status.lon:.2f}", "°N, °E"),
    ]


def _clock_fact(status: StationStatus) -> Fact:
    if status.clock_error_s is None:
        return Fact("Clock error", "No estimate", status.note or "")
    sigma_s = status.clock_sigma_s or 0
    return Fact("Clock error", f"{status.clock_error_s:+.3f} s", f"sigma {sigma_s:.3f} s")


def _latency_fact(status: StationStatus) -> Fact:
    if status.latency_s is None:
        return Fact("Latency", None, "no SeedLink data")
    behind = f"{describe_duration(status.behind_s or 0)} behind the network"
    return Fact("Latency", describe_duration(status.latency_s), behind)


def _alerts(project: Project, chosen: Chosen) -> list[Shown]:
    """The station's own alerts, and those that it shares with others."""
    station = chosen["station"]
    # A shared alert lists its stations in its evidence. Searching that as text is quick, but also
    # finds longer codes and mere mentions, which are then dropped.
    mentioned = col("station").equals(station) | col("evidence").contains(station)
    alerts = raised_alerts(project, mentioned, newest=MAX_LISTED + 1)
    return health.listed(alert for alert in alerts if station in stations_of(alert))


def _timing_faults(project: Project, chosen: Chosen) -> list[Shown]:
    return select(project, SEGMENTS, Query(chosen["station"], order="-onset"))


def _streams(project: Project, chosen: Chosen) -> list[Shown]:
    return select(project, STREAMS, Query(chosen["station"]))


def _pairs(project: Project, chosen: Chosen) -> list[Shown]:
    station = chosen["station"]
    rows = select(project, PAIRS, Query(station, equal={"component": "ZZ"}, order="distance_km"))
    for row in rows:
        row["station"] = station
        row["partner"] = row["station_a"] if row["station_b"] == station else row["station_b"]
    return rows


_ALERTS = Listing(
    "Alerts",
    _alerts,
    [health.SEVERITY, health.KIND, health.MESSAGE, health.ONSET, health.STATUS],
    parameters=[STATION],
    empty="This station has had no alert.",
    page_rows=4,
)

_TIMING_FAULTS = Listing(
    "Timing faults",
    _timing_faults,
    [
        Column("kind", "Kind"),
        Column("onset", "Onset", "UTC"),
        Column("end", "End", "UTC"),
        Column("offset_s", "Offset", "s", style="signed"),
        Column("offset_sigma_s", "Sigma", "s", style="fixed"),
        Column("drift_s_per_day", "Drift", "s/day", style="signed"),
        Column("drift_sigma_s_per_day", "Sigma", "s/day", style="fixed"),
        Column("reversed", "Reversed"),
    ],
    parameters=[STATION],
    empty="None has been found.",
    page_rows=5,
)

_STREAMS = Listing(
    "Streams",
    _streams,
    [
        Column("channel", "Channel"),
        Column("newest", "Newest sample", "UTC"),
        Column("latency_s", "Latency on arrival", style="duration"),
        Column("records", "Records"),
        Column("gaps", "Gaps"),
        Column("overlaps", "Overlaps"),
        Column("timing_quality", "Timing quality", "%"),
        Column("clock_locked", "Clock locked"),
    ],
    parameters=[STATION],
    empty="Nothing has come from this station over SeedLink.",
)

_PAIRS = Listing(
    "Pairs",
    _pairs,
    [
        Column("partner", "With", link="pair?station={station}&partner={partner}"),
        Column("distance_km", "Distance", "km"),
        *CONVERGENCE_COLUMNS,
    ],
    parameters=[STATION],
    empty="This station has no stacks yet.",
    page_rows=8,
)

STATION_PAGE = Page(
    "station",
    "Station",
    "One station's clock, response, noise and continuity.",
    [
        Facts(_facts, parameters=[STATION]),
        _ALERTS,
        DIAGNOSIS,
        Chart("response", width=7, height=170),
        Chart("clock", width=12, height=300),
        _TIMING_FAULTS,
        Chart("spectrogram"),
        Chart("density"),
        Chart("dvv", height=270),
        Chart("orientation", height=270),
        Chart("availability", width=12, height=190),
        _STREAMS,
        _PAIRS,
    ],
    group="Monitor",
)
