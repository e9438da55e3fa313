"""Run the rules that go by the wall clock: on the service, its feeds and its inventory."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from noisemon.alerts.lifecycle import Finding, drop_pending, open_alerts, update_alerts
from noisemon.analyses.health.feeds import (
    LATENCY_RULE,
    SERVERS_RULE,
    latency_findings,
    server_findings,
)
from noisemon.analyses.health.metadata import inventory_findings
from noisemon.analyses.health.stamps.wild_records import watch_wild_records
from noisemon.analyses.health.system import (
    DISK_RULE,
    daemon_findings,
    disk_findings,
    job_findings,
    receiver_findings,
)
from noisemon.store.project import Project
from noisemon.times import HOUR_S, MINUTE

_Rule = Callable[[Project, int], Iterable[Finding]]

_RULES: dict[str, _Rule] = {
    DISK_RULE: disk_findings,
    "jobs": job_findings,
    "inventory": inventory_findings,
}

_LIVE_RULES: dict[str, _Rule] = {
    SERVERS_RULE: server_findings,
    LATENCY_RULE: latency_findings,
    "daemons": daemon_findings,
    "receivers": receiver_findings,
}
"""These presume that the daemons are meant to be running."""

_UNWATCHED_NS = 3 * MINUTE
"""The rules run every few seconds, so a pending alert that none has seen for this long is from
before a restart. The time in between does not count as time for which it has lasted."""

_SETTLE_S = HOUR_S
"""A link that fails every few minutes keeps one alert."""


def watch_service(project: Project, now_ns: int) -> None:
    """`now_ns` is by the wall clock. Only a live project judges what needs running daemons."""
    watch_wild_records(project, now_ns)
    rules = _RULES | _LIVE_RULES if project.live else _RULES
    for name, rule in rules.items():
        findings = list(rule(project, now_ns))
        # With nothing to raise or clear, there is no need to wait for the lock on the results.
        if findings or open_alerts(project, name):
            _update(project, name, findings, now_ns)


def _update(project: Project, rule: str, findings: list[Finding], now_ns: int) -> None:
    drop_pending(project, rule, unseen_since_ns=now_ns - _UNWATCHED_NS)
    pending_s = project.settings.alerts.pending_s
    update_alerts(
        project,
        rule,
        now_ns,
        _with_first_onsets(project, rule, findings),
        # A full disk may soon stop this process too, so its alert does not wait.
        raise_after_s=0 if rule == DISK_RULE else pending_s,
        clear_after_s=pending_s,
        settle_s=_SETTLE_S if pending_s else 0,
    )


def _with_first_onsets(project: Project, rule: str, findings: list[Finding]) -> list[Finding]:
    """Most of these rules date a finding to the present, but an open alert keeps its onset."""
    alerts = open_alerts(project, rule)
    onsets_ns = {(alert.station, alert.subject): alert.onset for alert in alerts}
    dated = []
    for finding in findings:
        onset_ns = onsets_ns.get((finding.station, finding.subject), finding.onset_ns)
        dated.append(replace(finding, onset_ns=onset_ns))
    return dated
