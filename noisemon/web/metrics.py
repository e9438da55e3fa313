"""Prometheus metrics, read from the store at each scrape. None has a series for each pair."""

import math
import time
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from fastapi import APIRouter, Response
from prometheus_client import generate_latest
from prometheus_client.core import Metric
from prometheus_client.registry import Collector

from noisemon import __version__
from noisemon.alerts.history import raised_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.channels.tables import PowerUnit
from noisemon.analyses.convergence.report import PAIRS
from noisemon.analyses.overview.service import daemon_rows, disk_rows, progress_rows
from noisemon.analyses.overview.stations import station_rows
from noisemon.analyses.registry import public_tables
from noisemon.schedule.record import RUNS
from noisemon.science.sensors import station_of
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.store.tables import Row
from noisemon.times import DAY, SECOND
from noisemon.web.access import TheProject

router = APIRouter(tags=["probes"])

STATES = ("ok", "learning", "no data", "alert")

_MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_OCTAVES_S = (1, 4, 16)


def _family(
    name: str, text: str, labels: Sequence[str], samples: Iterable[Sequence[Any]]
) -> Metric:
    """A sample is its labels, then its value. One whose value is unknown is left out."""
    counter = name.endswith("_total")
    family = Metric(
        f"noisemon_{name}".removesuffix("_total"), text, "counter" if counter else "gauge"
    )
    for *names, value in samples:
        if value is not None:
            named = dict(zip(labels, map(str, names), strict=True))
            family.add_sample(f"noisemon_{name}", named, float(value))
    return family


def _of(
    rows: Sequence[Row], label: str, column: str, name: str, text: str, scale: float = 1
) -> Metric:
    known = (row for row in rows if row[column] is not None)
    return _family(name, text, [label], ((row[label], row[column] * scale) for row in known))


def is_current(project: Project) -> bool:
    """Whether the analyses are within a day of the data and, on a live feed, ran within a day."""
    stacks, clock = project.stacks(), project.streams.clock
    limit_ns, analysed_ns = DAY + 2 * stacks.slot_ns, project.results.through_ns
    newest_ns = max(stacks.through_ns or 0, clock.newest_ns if clock else 0)
    if analysed_ns is None or newest_ns - analysed_ns > limit_ns:
        return False
    ran_ns = max(
        (run["finished"] for run in RUNS.get(project.results.db, "pace = 'step'")), default=0
    )
    return not project.settings.seedlink.servers or time.time_ns() - ran_ns < limit_ns


def _service(project: Project) -> Iterator[Metric]:
    daemons = [row | {"up": row["state"] == "running"} for row in daemon_rows(project)]
    ingesting = any(row["daemon"] == "ingest" and row["up"] for row in daemons)
    servers = SERVERS.get(project.streams.db) if ingesting else []
    runs = [run | {"name": run["job"]} for run in RUNS.get(project.results.db)]
    disks, nano = list(disk_rows(project)), 1 / SECOND
    yield _family("build_info", "The release.", ["version"], [(__version__, 1)])
    yield _of(daemons, "daemon", "up", "daemon_up", "1 while a daemon runs and makes progress.")
    yield _of(
        daemons,
        "daemon",
        "progressed",
        "daemon_progress_timestamp_seconds",
        "Its last progress.",
        nano,
    )
    yield _of(servers, "server", "connected", "seedlink_connected", "1 while connected.")
    yield _of(runs, "name", "failures", "job_failures", "A job's failures in a row.")
    yield _of(runs, "name", "duration_s", "job_duration_seconds", "The length of its last run.")
    yield _of(runs, "name", "finished", "job_run_timestamp_seconds", "The end of that run.", nano)
    yield _of(disks, "folder", "free_bytes", "disk_free_bytes", "Free space on its file system.")
    yield _of(disks, "folder", "size_bytes", "disk_size_bytes", "The size of its file system.")


def _progress(project: Project) -> Iterator[Metric]:
    rows, main = list(progress_rows(project)), project.settings.main_profile
    for row in rows:
        db, sql = (
            project.stacks(row["profile"]).db,
            "select total(converged) from pairs where component = 'ZZ'",
        )
        row["converged"] = db.value(sql) if PAIRS.exists(db) else None
        row["slot_s"] = project.settings.profiles[row["profile"]].slot_s
    reached = next(row for row in rows if row["profile"] == main)
    stages = (
        (s, reached[s] and reached[s] / SECOND) for s in ("received", "correlated", "analysed")
    )
    yield _family(
        "data_timestamp_seconds", "The data time that a stage has reached.", ["stage"], stages
    )
    yield _of(rows, "profile", "slot_s", "slot_seconds", "The length of a slot.")
    yield _of(rows, "profile", "backlog_slots", "backlog_slots", "Slots that are open or waiting.")
    yield _of(rows, "profile", "pairs", "pairs", "Pairs that are correlated.")
    yield _of(
        rows, "profile", "converged", "pairs_converged", "Pairs whose ZZ stack has converged."
    )
    yield _of(rows, "profile", "stack_bytes", "stack_bytes", "Disk space that the stacks take.")


def _stations(project: Project, rows: Sequence[Row]) -> Iterator[Metric]:
    states, known = Counter(row["state"] for row in rows), {row["station"] for row in rows}
    records, gaps = Counter[str](), Counter[str]()
    db, sql = project.streams.db, "select channel, ifnull(records, 0), ifnull(gaps, 0) from streams"
    for channel, received, gapped in db.tuples(sql) if STREAMS.exists(db) else ():
        if (station := station_of(channel)) in known:
            records[station] += received
            gaps[station] += gapped
    each = ((row["station"], row["state"], 1) for row in rows)
    yield _family(
        "stations", "Stations in each state.", ["state"], ((s, states[s]) for s in STATES)
    )
    yield _family("station_state", "1 for a station's state.", ["station", "state"], each)
    yield _of(rows, "station", "latency_s", "latency_seconds", "Age of the newest sample.")
    yield _family("records_total", "Records received.", ["station"], records.items())
    yield _family("gaps_total", "Gaps between the records received.", ["station"], gaps.items())


def _alerts(project: Project) -> Iterator[Metric]:
    labels = "station", "kind", "severity", "silenced"
    firing = Counter(
        (alert["station"] or "", alert["kind"], alert["severity"], str(alert["silenced"]).lower())
        for alert in raised_alerts(project, col("cleared").equals(None))
    )
    samples = ((*key, count) for key, count in firing.items())
    yield _family("alerts_firing", "noisemon's own alerts that are firing.", labels, samples)
    threshold = [(project.settings.clock.threshold_s,)]
    yield _family("clock_threshold_seconds", "The setting clock.threshold_s.", [], threshold)


def _newest(project: Project, name: str, stations: set[str]) -> list[Row]:
    """Each station's newest row, if that is from the last two days of data."""
    table, db = public_tables()[name], project.results.db
    since_ns = (project.results.through_ns or 0) - 2 * DAY
    if table.span:
        rows = table.get(db, f'"{table.span[1]}" > ? order by "{table.span[1]}"', since_ns)
    else:
        rows = table.get(db)
    return list({row["station"]: row for row in rows if row["station"] in stations}.values())


def _noise(project: Project, stations: set[str]) -> Iterator[tuple[str, str, float]]:
    """The vertical channels in the newest hour that has spectra."""
    db, where = project.results.db, 'spectrum not null order by "end" desc limit 1'
    sql = (
        'select channel, period_min_s, power_db from noise where "end" = ? '
        f"and channel like '%Z' and unit = ? and period_min_s in {_OCTAVES_S}"
    )
    newest = CHANNEL_HOURS.get(db, where) if stations else []
    rows = db.tuples(sql, newest[0]["end"], PowerUnit.ACCELERATION) if newest else []
    found = {(station_of(name), f"{short:g}-{2 * short:g}s"): level for name, short, level in rows}
    return ((*key, level) for key, level in found.items() if key[0] in stations)


def _estimates(project: Project, rows: Sequence[Row]) -> Iterator[Metric]:
    rows = rows if is_current(project) else []
    yield _of(
        rows, "station", "availability", "availability_ratio", "Usable share of the last day."
    )
    rows = [row for row in rows if row["availability"]]
    heard = {row["station"] for row in rows}
    dvv, turns = _newest(project, "dvv", heard), _newest(project, "orientation", heard)
    yield _of(rows, "station", "clock_error_s", "clock_error_seconds", "Stamp minus true time.")
    yield _of(rows, "station", "clock_sigma_s", "clock_sigma_seconds", "Its standard error.")
    yield _of(dvv, "station", "dvv", "velocity_change_ratio", "dv/v against the reference.")
    text = "True minus stated azimuth of the horizontals, clockwise."
    yield _of(turns, "station", "error_deg", "orientation_error_radians", text, math.pi / 180)
    text = "Vertical acceleration power in an octave of period, in dB of 1 (m/s^2)^2/Hz."
    yield _family("noise_power_decibels", text, ["station", "band"], _noise(project, heard))


class _Collector(Collector):
    def __init__(self, project: Project) -> None:
        self.project = project

    def collect(self) -> Iterator[Metric]:
        project, stations = self.project, list(station_rows(self.project))
        for families in (_service(project), _progress(project), _alerts(project)):
            yield from families
        yield from _stations(project, stations)
        yield from _estimates(project, stations)


@router.get("/metrics", summary="Prometheus metrics", response_class=Response)
def metrics(project: TheProject) -> Response:
    return Response(generate_latest(_Collector(project)), media_type=_MEDIA_TYPE)
