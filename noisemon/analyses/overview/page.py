"""Which stations need attention."""

from collections import Counter
from dataclasses import replace

from noisemon.analyses.health import FIRING, STATION
from noisemon.analyses.overview.service import daemon_rows
from noisemon.analyses.overview.stations import station_rows
from noisemon.schedule.record import RUNS
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen

_WORST_FIRST = ("alert", "no data", "learning", "ok")


def _service(project: Project) -> Fact:
    down = [row["daemon"] for row in daemon_rows(project) if row["state"] != "running"]
    down = [daemon for daemon in down if daemon != "serve"]
    failed = [run["job"] for run in RUNS.get(project.results.db, "outcome = 'failed'")]
    if down:
        return Fact(
            "Service", "Not live", f"down: {', '.join(down)}", tone="warning", link="system"
        )
    if failed:
        return Fact("Service", "Jobs failing", ", ".join(failed), tone="warning", link="system")
    return Fact("Service", "Running", "all daemons and jobs", link="system")


def _facts(project: Project, _: Chosen) -> list[Fact]:
    rows = list(station_rows(project))
    count = Counter(row["state"] for row in rows)
    alerted = [row["station"] for row in rows if row["state"] == "alert"]
    named = ", ".join(alerted) if len(alerted) <= 2 else f"{alerted[0]} and {len(alerted) - 1} more"
    return [
        Fact(
            "In alert",
            count["alert"],
            named or "no station",
            tone="bad" if alerted else "",
            link="alerts",
        ),
        Fact(
            "No data",
            count["no data"],
            "in the last day",
            tone="warning" if count["no data"] else "",
        ),
        Fact("Learning", count["learning"], "no clock verdict yet"),
        Fact("OK", count["ok"], f"of {len(rows)} stations"),
        _service(project),
    ]


def _stations(project: Project, _: Chosen) -> list[Row]:
    rows = [row | {"about": row["alerts"] or row["note"]} for row in station_rows(project)]
    return sorted(rows, key=lambda row: _WORST_FIRST.index(row["state"]))


_COLUMNS = (
    STATION,
    Column("state", "State", style="badge"),
    Column("clock_error_s", "Clock", "s", style="signed"),
    Column("clock_sigma_s", "Sigma", "s", style="fixed"),
    Column("availability", "Available", style="percent"),
    Column("behind_s", "Behind", style="duration"),
    Column("about", "Why", style="wrap"),
)
_PANELS = (
    Facts(_facts),
    replace(FIRING, page_rows=5),
    Chart("stations", width=5, height=490),
    Listing("Stations", _stations, _COLUMNS, width=7, page_rows=16),
)
PAGES = (
    Page(
        "overview",
        "Overview",
        "Which stations need attention.",
        _PANELS,
        group="Monitor",
    ),
)
