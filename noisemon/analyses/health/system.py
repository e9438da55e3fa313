"""The `system` rules on the service itself: its disks, jobs, daemons and receivers."""

import shutil
from collections.abc import Iterator
from dataclasses import replace

from noisemon.alerts.delivery import failures
from noisemon.alerts.lifecycle import Finding, Severity, open_alerts
from noisemon.schedule.record import RUNS, Outcome
from noisemon.store.heartbeat import Heartbeat, read_heartbeat
from noisemon.store.project import Project
from noisemon.times import EARLIEST, SECOND, describe_duration, floor_to, iso, ns

DISK_RULE = "disk"

_BYTES_PER_GB = 1e9

_DISK_MARGIN = 1.25
"""An alert stays until this many times `disk_free_gb` are free, since free space goes up and down
as temporary files come and go."""

_CRITICAL_DISK_SHARE = 0.25
"""With under this share of `disk_free_gb` left, data are about to be lost."""

_MOST_NAMED_JOBS = 3
"""Naming more failing jobs would make the message too long to read. The evidence has them all."""

_MIN_BACKLOG_SLOTS = 2
"""One slot waits whenever it has just ended, however long slots are."""


def system_finding(
    onset_ns: int,
    message: str,
    *,
    value: float | None = None,
    severity: Severity = "warning",
    subject: str = "",
) -> Finding:
    """A finding of the kind `system`, which concerns no station."""
    return Finding(
        kind="system",
        station=None,
        onset_ns=onset_ns,
        value=value,
        message=message,
        severity=severity,
        subject=subject,
    )


def daemon_trouble(beat: Heartbeat) -> str | None:
    """What is wrong with a daemon, as words that follow its name; None if it is at work."""
    if beat.error:
        return f"cannot work: {beat.error}"
    return None if beat.running else "is not running"


def disk_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """One for each disk that holds the archive or the state, and is nearly full."""
    least_bytes = _BYTES_PER_GB * project.settings.alerts.disk_free_gb
    margin = _DISK_MARGIN if open_alerts(project, DISK_RULE) else 1
    folders = [folder for folder in (project.archive, project.state) if folder.exists()]
    by_disk = {folder.stat().st_dev: folder for folder in folders}
    for folder in by_disk.values():
        free_bytes = shutil.disk_usage(folder).free
        if free_bytes < margin * least_bytes:
            free_gb = free_bytes / _BYTES_PER_GB
            yield system_finding(
                now_ns,
                f"Only {free_gb:.3g} GB are free on the disk that holds {folder}.",
                value=free_bytes,
                severity="critical"
                if free_bytes < _CRITICAL_DISK_SHARE * least_bytes
                else "warning",
                subject=folder.name,
            )


def job_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """One for all failing jobs, since those that fail together usually have one cause."""
    failed = project.table(RUNS).where(outcome=Outcome.FAILED).order_by("finished").rows()
    if not failed:
        return
    named = failed[:_MOST_NAMED_JOBS]
    message = " ".join(f"The job {run.job} fails: {run.reason}." for run in named)
    if len(failed) > len(named):
        message += f" So do {len(failed) - len(named)} more."
    finding = system_finding(failed[0].finished, message, value=len(failed))
    yield replace(finding, evidence={"failures": {run.job: run.failures for run in failed}})


def daemon_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """A correlator that is down or behind, or else analyses that are behind it."""
    beat = read_heartbeat(project.state, "correlate")
    trouble = daemon_trouble(beat) if beat else None
    if trouble:
        yield system_finding(now_ns, f"The correlate daemon {trouble}.", severity="critical")
        return
    uncorrelated_ns = _uncorrelated_ns(project, now_ns)
    unanalysed_ns = _unanalysed_ns(project)
    backlog_ns = max(uncorrelated_ns, unanalysed_ns)
    least_ns = _MIN_BACKLOG_SLOTS * project.stacks().slot_ns
    if backlog_ns >= max(ns(project.settings.alerts.backlog_s), least_ns):
        stage = "correlated" if uncorrelated_ns > unanalysed_ns else "analysed"
        backlog_s = backlog_ns / SECOND
        message = f"{describe_duration(backlog_s)} of data wait to be {stage}."
        yield system_finding(now_ns, message, value=backlog_s)


def _uncorrelated_ns(project: Project, now_ns: int) -> int:
    """The length of the new slots that are complete and wait. Repairs of old ones do not count."""
    stacks = project.stacks()
    clock = project.streams.clock
    complete_ns = clock.settled_ns if clock and project.settings.seedlink.servers else now_ns
    waiting = stacks.waiting(stacks.through_ns or EARLIEST, complete_ns - stacks.slot_ns)
    return len(waiting) * stacks.slot_ns


def _unanalysed_ns(project: Project) -> int:
    """How far the analyses are behind the correlator; 0 until both have begun."""
    correlated_ns = project.stacks().through_ns
    analysed_ns = project.results.through_ns
    if correlated_ns is None or analysed_ns is None:
        return 0
    return correlated_ns - analysed_ns


def receiver_findings(project: Project, now_ns: int) -> Iterator[Finding]:
    """One for each receiver whose last try failed. The other receivers hear of it."""
    for name, failure in failures(project).items():
        since = iso(floor_to(failure.since, SECOND))
        message = f"Since {since}, {name} {failure.reason}. Its messages are kept."
        yield system_finding(failure.since, message, subject=name)
