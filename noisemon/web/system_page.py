"""How the service itself is doing."""

from collections.abc import Callable

from noisemon.analyses.overview.service import DAEMON_STATES, DISK, PROGRESS, daemon_rows
from noisemon.analyses.registry import all_jobs
from noisemon.schedule.record import RUNS
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.store.streams import SERVERS
from noisemon.store.tables import Row, Table
from noisemon.views.page import Column, Listing, Page
from noisemon.views.plot import Chosen


def _all_of(table: Table) -> Callable[[Project, Chosen], list[Row]]:
    return lambda project, _: select(project, table)


def _jobs(project: Project, _: Chosen) -> list[Row]:
    runs = {run["job"]: run for run in select(project, RUNS)}
    rows = [
        runs.get(job.name, {"job": job.name, "outcome": "not run", "reason": None})
        for job in all_jobs()
    ]
    return sorted(rows, key=lambda row: row["outcome"] != "failed")


def _servers(project: Project, _: Chosen) -> list[Row]:
    ingesting = any(row["daemon"] == "ingest" and row["pid"] for row in daemon_rows(project))
    return [
        row | {"state": "connected" if row["connected"] and ingesting else "disconnected"}
        for row in select(project, SERVERS)
    ]


def _disks(project: Project, _: Chosen) -> list[Row]:
    rows = select(project, DISK)
    return [row | {"used": 1 - row["free_bytes"] / max(row["size_bytes"], 1)} for row in rows]


_STATE, _ERROR = Column("state", "State", style="badge"), Column("error", "Error", style="wrap")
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
