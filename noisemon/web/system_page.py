"""How the service itself is doing."""

from collections.abc import Callable
from typing import Any

from noisemon.analyses.overview import DAEMON_STATES, DISK, PROGRESS
from noisemon.analyses.registry import all_jobs
from noisemon.schedule.record import RUNS
from noisemon.store.project import Project
from noisemon.store.query import Shown, select
from noisemon.store.streams import SERVERS
from noisemon.store.tables import Table
from noisemon.views.page import Column, Listing, Page
from noisemon.views.plot import Chosen


def _all_of(table: Table[Any]) -> Callable[[Project, Chosen], list[Shown]]:
    return lambda project, _: select(project, table)


def _jobs(project: Project, _: Chosen) -> list[Shown]:
    """Every job, those that have never run too, and the failed ones first."""
    runs = {run["job"]: run for run in select(project, RUNS)}
    rows = [
        runs.get(job.name, {"job": job.name, "outcome": "not run", "reason": None})
        for job in all_jobs()
    ]
    return sorted(rows, key=lambda row: row["outcome"] != "failed")


def _servers(project: Project, _: Chosen) -> list[Shown]:
    """The table still says "connected" after ingest has died, so its state counts too."""
    ingesting = any(
        row["daemon"] == "ingest" and row["pid"] for row in select(project, DAEMON_STATES)
    )
    return [
        row | {"state": "connected" if row["connected"] and ingesting else "disconnected"}
        for row in select(project, SERVERS)
    ]


def _disks(project: Project, _: Chosen) -> list[Shown]:
    rows = select(project, DISK)
    return [row | {"used": 1 - row["free_bytes"] / max(row["size_bytes"], 1)} for row in rows]


_STATE = Column("state", "State", style="badge")
_ERROR = Column("error", "Error", style="wrap")
_DAEMONS = (
    Column("daemon", "Daemon"),
    _STATE,
    Column("started", "Started", "UTC"),
    Column("progressed", "Last progress", "UTC"),
    _ERROR,
)
_DISKS = (
    Column("folder", "Holding"),
    Column("free_bytes", "Free", style="bytes"),
    Column("size_bytes", "Size", style="bytes"),
    Column("used", "Used", style="percent"),
)
_PROGRESS = (
    Column("profile", "Profile"),
    Column("received", "Received to", "UTC"),
    Column("correlated", "Correlated to", "UTC"),
    Column("analysed", "Analysed to", "UTC"),
    Column("backlog_slots", "Slots open or waiting"),
    Column("pairs", "Pairs"),
    Column("stack_bytes", "Stacks on disk", style="bytes"),
)
_SERVERS = (
    Column("server", "Server"),
    _STATE,
    Column("since", "Since", "UTC"),
    Column("last_packet", "Last packet", "UTC"),
    Column("connections", "Connections"),
    _ERROR,
)
_JOBS = (
    Column("job", "Job"),
    Column("outcome", "Outcome", style="badge"),
    Column("finished", "Last run", "UTC"),
    Column("data_time", "For data time", "UTC"),
    Column("duration_s", "Took", "s", style="fixed"),
    Column("reason", "Reason or error", style="wrap"),
)
_PANELS = (
    Listing("Daemons", _all_of(DAEMON_STATES), _DAEMONS, width=8),
    Listing("Disk", _disks, _DISKS, width=4),
    Listing("Backlog", _all_of(PROGRESS), _PROGRESS),
    Listing("SeedLink", _servers, _SERVERS, empty="No SeedLink server has been contacted."),
    Listing("Jobs", _jobs, _JOBS, page_rows=50),
)
SYSTEM_PAGE = Page(
    "system",
    "System",
    "The daemons, their backlog, the jobs and the disk.",
    _PANELS,
    group="Service",
)
