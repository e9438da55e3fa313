"""The overview page, which says which stations need attention."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from noisemon.analyses.health import FIRING, STATION
from noisemon.analyses.overview.service import DaemonState, daemon_rows, failed_runs
from noisemon.analyses.overview.stations import StationState, station_rows
from noisemon.store.project import Project
from noisemon.store.query import Shown
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen

_WORST_FIRST = (StationState.ALERT, StationState.NO_DATA, StationState.LEARNING, StationState.OK)


def _facts(project: Project, _: Chosen) -> list[Fact]:
    stations = list(station_rows(project))
    counts = Counter(row.state for row in stations)
    silent = counts[StationState.NO_DATA]
    return [
        alert_fact([row.station for row in stations if row.state is StationState.ALERT]),
        Fact("No data", silent, "in the last day", tone="warning" if silent else ""),
        Fact("Learning", counts[StationState.LEARNING], "no clock verdict yet"),
        Fact("OK", counts[StationState.OK], f"of {len(stations)} stations"),
        service_fact(project),
    ]


def alert_fact(stations: Sequence[str]) -> Fact:
    """How many stations are in alert, with as many of their names as fit under the number."""
    if not stations:
        return Fact("In alert", 0, "no station", link="alerts")
    if len(stations) <= 2:
        names = ", ".join(stations)
    else:
        names = f"{stations[0]} and {len(stations) - 1} more"
    return Fact("In alert", len(stations), names, tone="bad", link="alerts")


def service_fact(project: Project) -> Fact:
    """Whether the daemons and jobs work. The server evidently does, since it shows this."""
    down = [
        row.daemon
        for row in daemon_rows(project)
        if row.daemon != "serve" and row.state is not DaemonState.RUNNING
    ]
    if down:
        detail = f"down: {', '.join(down)}"
        return Fact("Service", "Not live", detail, tone="warning", link="system")
    failed = [run.job for run in failed_runs(project)]
    if failed:
        return Fact("Service", "Jobs failing", ", ".join(failed), tone="warning", link="system")
    return Fact("Service", "Running", "all daemons and jobs", link="system")


def _stations_worst_first(project: Project, _: Chosen) -> list[Shown]:
    stations = sorted(station_rows(project), key=lambda row: _WORST_FIRST.index(row.state))
    return [row._asdict() | {"about": row.alerts or row.note} for row in stations]


_STATIONS = Listing(
    "Stations",
    _stations_worst_first,
    [
        STATION,
        Column("state", "State", style="badge"),
        Column("clock_error_s", "Clock", "s", style="signed"),
        Column("clock_sigma_s", "Sigma", "s", style="fixed"),
        Column("availability", "Available", style="percent"),
        Column("behind_s", "Behind", style="duration"),
        Column("about", "Why", style="wrap"),
    ],
    width=7,
    page_rows=16,
)

OVERVIEW_PAGE = Page(
    "overview",
    "Overview",
    "Which stations need attention.",
    [
        Facts(_facts),
        replace(FIRING, page_rows=5),
        Chart("stations", width=5, height=490),
        _STATIONS,
    ],
    group="Monitor",
)
