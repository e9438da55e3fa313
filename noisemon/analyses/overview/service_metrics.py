"""The metrics of the service itself: its daemons, jobs, disks, progress and alerts."""

from collections import Counter
from collections.abc import Iterator

from noisemon import __version__
from noisemon.alerts.history import raised_alerts
from noisemon.analyses.overview.service import DaemonState, daemon_rows, disk_rows, progress_rows
from noisemon.schedule.record import RUNS
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS
from noisemon.times import SECOND
from noisemon.views.metric import Metric, metric_by


def service_metrics(project: Project, heard: frozenset[str]) -> Iterator[Metric]:
    """None of these is an estimate, so all are given whichever stations are heard."""
    yield metric_by("version", "build_info", "The release.", {__version__: 1})
    yield from _daemon_metrics(project)
    yield from _job_metrics(project)
    yield from _disk_metrics(project)
    yield from _progress_metrics(project)
    yield from _alert_metrics(project)


def _timestamp_s(time_ns: int | None) -> float | None:
    return None if time_ns is None else time_ns / SECOND


def _daemon_metrics(project: Project) -> Iterator[Metric]:
    daemons = list(daemon_rows(project))
    is_up = {row.daemon: row.state is DaemonState.RUNNING for row in daemons}
    progressed_s = {row.daemon: _timestamp_s(row.progressed) for row in daemons}
    # What is stored of a connection holds only while ingest is at work.
    servers = project.table(SERVERS).rows() if is_up.get("ingest") else []
    is_connected = {row.server: row.connected for row in servers}
    yield metric_by("daemon", "daemon_up", "1 while a daemon runs and makes progress.", is_up)
    yield metric_by(
        "daemon", "daemon_progress_timestamp_seconds", "Its last progress.", progressed_s
    )
    yield metric_by("server", "seedlink_connected", "1 while connected.", is_connected)


def _job_metrics(project: Project) -> Iterator[Metric]:
    """Their label is `name`, since Prometheus gives `job` a meaning of its own."""
    runs = project.table(RUNS).rows()
    failures = {run.job: run.failures for run in runs}
    duration_s = {run.job: run.duration_s for run in runs}
    finished_s = {run.job: _timestamp_s(run.finished) for run in runs}
    yield metric_by("name", "job_failures", "A job's failures in a row.", failures)
    yield metric_by("name", "job_duration_seconds", "The length of its last run.", duration_s)
    yield metric_by("name", "job_run_timestamp_seconds", "The end of that run.", finished_s)


def _disk_metrics(project: Project) -> Iterator[Metric]:
    disks = list(disk_rows(project))
    free_bytes = {disk.folder: disk.free_bytes for disk in disks}
    size_bytes = {disk.folder: disk.size_bytes for disk in disks}
    yield metric_by("folder", "disk_free_bytes", "Free space on its file system.", free_bytes)
    yield metric_by("folder", "disk_size_bytes", "The size of its file system.", size_bytes)


def _progress_metrics(project: Project) -> Iterator[Metric]:
    progress = {row.profile: row for row in progress_rows(project)}
    main = progress[project.settings.main_profile]
    reached_s = {
        "received": _timestamp_s(main.received),
        "correlated": _timestamp_s(main.correlated),
        "analysed": _timestamp_s(main.analysed),
    }
    slot_s = {name: profile.slot_s for name, profile in project.settings.profiles.items()}
    backlog = {name: row.backlog_slots for name, row in progress.items()}
    pairs = {name: row.pairs for name, row in progress.items()}
    stack_bytes = {name: row.stack_bytes for name, row in progress.items()}
    yield metric_by(
        "stage", "data_timestamp_seconds", "The data time that a stage has reached.", reached_s
    )
    yield metric_by("profile", "slot_seconds", "The length of a slot.", slot_s)
    yield metric_by("profile", "backlog_slots", "Slots that are open or waiting.", backlog)
    yield metric_by("profile", "pairs", "Pairs that are correlated.", pairs)
    yield metric_by("profile", "stack_bytes", "Disk space that the stacks take.", stack_bytes)


def _alert_metrics(project: Project) -> Iterator[Metric]:
    firing = Counter[tuple[str, ...]]()
    for alert in raised_alerts(project, col("cleared").equals(None)):
        silenced = "true" if alert.silenced else "false"
        firing[alert.station or "", alert.kind, alert.severity, silenced] += 1
    labels = ["station", "kind", "severity", "silenced"]
    yield Metric("alerts_firing", "noisemon's own alerts that are firing.", labels, firing)
    threshold_s = project.settings.clock.threshold_s
    yield Metric("clock_threshold_seconds", "The setting clock.threshold_s.", [], {(): threshold_s})
