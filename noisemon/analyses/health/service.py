"""Rules by the wall clock: `system`, `latency`, and the state of the inventory."""

import shutil
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

from noisemon.alerts.delivery import failures
from noisemon.alerts.lifecycle import ALERT_LOG, Finding, open_alerts, update_alerts
from noisemon.analyses.health.feeds import latency_findings, server_findings
from noisemon.analyses.health.metadata import inventory_findings
from noisemon.analyses.health.wild_dates import watch_wild_records
from noisemon.schedule.record import RUNS
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.project import Project
from noisemon.times import EARLIEST, MINUTE, SECOND, describe_duration, iso, ns

Rule = Callable[[Project, int], Iterable[Finding]]

_UNWATCHED_NS = 3 * MINUTE
_SETTLE_S = 3600
_DISK_MARGIN = 1.25


def watch_service(project: Project, now_ns: int) -> None:
    """What presumes running daemons is judged only by a live project."""
    rules: dict[str, Rule] = {"disk": _disk, "jobs": _jobs, "inventory": inventory_findings}
    if project.live:
        rules |= {"servers": server_findings, "latency": latency_findings}
        rules |= {"daemons": _daemons, "receivers": _receivers}
    watch_wild_records(project, now_ns)
    pending_s = project.settings.alerts.pending_s
    for name, rule in rules.items():
        findings, known = list(rule(project, now_ns)), open_alerts(project, name)
        if not (findings or known):
            continue
        stale = "rule = ? and raised is null and last_seen < ?"  # from before a restart
        ALERT_LOG.delete(project.results.db, stale, name, now_ns - _UNWATCHED_NS)
        onsets = {(a["station"], a["subject"]): a["onset"] for a in open_alerts(project, name)}
        dated = [
            replace(f, onset_ns=onsets.get((f.station, f.subject), f.onset_ns)) for f in findings
        ]
        waits = 0 if name == "disk" else pending_s, pending_s, _SETTLE_S if pending_s else 0
        update_alerts(project, name, now_ns, dated, None, *waits)


def _disk(project: Project, now_ns: int) -> Iterator[Finding]:
    least = 1e9 * project.settings.alerts.disk_free_gb
    margin = _DISK_MARGIN if open_alerts(project, "disk") else 1
    folders = {f.stat().st_dev: f for f in (project.archive, project.state) if f.exists()}
    for folder in folders.values():
        if (free := shutil.disk_usage(folder).free) < margin * least:
            message = f"Only {free / 1e9:.3g} GB are free on the disk that holds {folder}."
            finding = Finding("system", None, now_ns, free, message, subject=folder.name)
            yield replace(finding, severity="critical") if free < least / 4 else finding


def _jobs(project: Project, now_ns: int) -> Iterator[Finding]:
    """One alert for all, since jobs that fail together usually have one cause."""
    if failed := RUNS.get(project.results.db, "outcome = 'failed' order by finished"):
        message = " ".join(f"The job {run['job']} fails: {run['reason']}." for run in failed[:3])
        message += f" So do {len(failed) - 3} more." * (len(failed) > 3)
        evidence = {"failures": {run["job"]: run["failures"] for run in failed}}
        yield Finding(
            "system", None, failed[0]["finished"], len(failed), message, evidence=evidence
        )


def _daemons(project: Project, now_ns: int) -> Iterator[Finding]:
    """A correlator that is down or behind, or else analyses that are behind it."""
    stacks, clock, settings = project.stacks(), project.streams.clock, project.settings
    beat, through_ns = read_heartbeat(project.state, "correlate"), stacks.through_ns
    closed_ns = clock.settled_ns if clock and settings.seedlink.servers else now_ns
    sql = "select count(*) from todo where start >= ? and start <= ?"
    slots = stacks.db.value(sql, through_ns or EARLIEST, closed_ns - stacks.slot_ns)
    behind_ns = (through_ns or 0) - (project.results.through_ns or through_ns or 0)
    limit_ns = max(ns(settings.alerts.backlog_s), 2 * stacks.slot_ns)
    if beat and (beat.error or not beat.running):
        state = f"cannot work: {beat.error}" if beat.error else "is not running"
        yield Finding("system", None, now_ns, None, f"The correlate daemon {state}.", "critical")
    elif (backlog_ns := max(slots * stacks.slot_ns, behind_ns)) >= limit_ns:
        stage = "analysed" if backlog_ns == behind_ns else "correlated"
        message = f"{describe_duration(backlog_ns / SECOND)} of data wait to be {stage}."
        yield Finding("system", None, now_ns, backlog_ns / SECOND, message)


def _receivers(project: Project, now_ns: int) -> Iterator[Finding]:
    for name, failure in failures(project).items():
        since = iso(failure["since"] // SECOND * SECOND)
        message = f"Since {since}, {name} {failure['reason']}. Its messages are kept."
        yield Finding("system", None, failure["since"], None, message, subject=name)
