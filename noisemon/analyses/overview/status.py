"""What `noisemon status` says: the daemons, how far the data have come, and the alerts."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from noisemon.alerts.lifecycle import open_alerts
from noisemon.analyses.overview.service import failed_runs
from noisemon.analyses.overview.stations import station_rows
from noisemon.store.heartbeat import DAEMONS, Heartbeat, read_heartbeat
from noisemon.store.project import Project
from noisemon.store.streams import SERVERS
from noisemon.times import describe_duration, iso


class StatusLine(NamedTuple):
    """What a line is about, and what there is to say of it."""

    label: str
    text: str


def status_lines(project: Project) -> list[StatusLine]:
    """The whole status, in the order in which the data flow."""
    return [
        *_daemon_lines(project),
        *_server_lines(project),
        *_progress_lines(project),
        *(StatusLine("failed job", f"{run.job}: {run.reason}") for run in failed_runs(project)),
        _stations_line(project),
        *_alert_lines(project),
    ]


def _daemon_lines(project: Project) -> Iterator[StatusLine]:
    for daemon in DAEMONS:
        yield StatusLine(daemon, _describe_daemon(read_heartbeat(project.state, daemon)))


def _describe_daemon(beat: Heartbeat | None) -> str:
    if beat is None or not beat.running:
        return "not running"
    if beat.error:
        return f"failing (process {beat.pid}), {beat.error}"
    detail = beat.address or f"active {describe_duration(round(beat.age_s))} ago"
    return f"running (process {beat.pid}), {detail}"


def _server_lines(project: Project) -> Iterator[StatusLine]:
    """What is stored of a connection holds only while ingest runs."""
    if not project.is_running("ingest"):
        return
    for server in project.table(SERVERS).rows():
        state = "connected" if server.connected else f"not connected: {server.error}"
        yield StatusLine("server", f"{server.server} {state}")


def _progress_lines(project: Project) -> Iterator[StatusLine]:
    clock = project.streams.clock
    if clock:
        yield StatusLine("data time", iso(clock.newest_ns))
    for profile in project.settings.profiles:
        yield StatusLine(f"profile {profile}", _describe_profile(project, profile))
    analysed_ns = project.results.through_ns
    yield StatusLine("analysed to", iso(analysed_ns) if analysed_ns else "nothing yet")


def _describe_profile(project: Project, profile: str) -> str:
    stacks = project.stacks(profile)
    through_ns = stacks.through_ns
    reached = f"correlated to {iso(through_ns)}" if through_ns else "no correlations yet"
    return f"{stacks.active_pair_count} pairs, {reached}, {stacks.backlog} slots open or waiting"


def _stations_line(project: Project) -> StatusLine:
    states = Counter(station.state for station in station_rows(project))
    counts = [f"{count} {state}" for state, count in states.most_common()]
    return StatusLine("stations", ", ".join(counts))


def _alert_lines(project: Project) -> list[StatusLine]:
    firing = [alert for alert in open_alerts(project) if alert.raised is not None]
    if not firing:
        return [StatusLine("alerts", "none firing")]
    return [StatusLine(alert.kind, alert.message) for alert in firing]
