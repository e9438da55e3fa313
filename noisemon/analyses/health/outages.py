"""The `no_data` and `dead_channel` rules, from the hourly marks."""

from collections.abc import Iterator
from itertools import takewhile

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding, firing_stations, open_alerts, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import HOUR, MINUTE, SECOND, describe_duration, floor_to, iso, ns

_TOGETHER_NS = 20 * MINUTE
_UNUSABLE = ("constant", "spike", "unreadable")
_UNUSABLE_FACTOR = 2
_SETTLE_S = 86400


def watch_outages(project: Project, now_ns: int) -> None:
    """Every hour since the last run is judged, unless the whole network was silent in it."""
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    first_ns = max(
        db.recall("outages_judged", end_ns - project.stacks().slot_ns), end_ns - 24 * HOUR
    )
    db.remember("outages_judged", end_ns)
    sql = 'select channel, mark from channel_hours where "end" = ?'
    for hour_ns in range(floor_to(first_ns, HOUR) + HOUR, end_ns + 1, HOUR):
        marks = dict(db.tuples(sql, hour_ns)) if CHANNEL_HOURS.exists(db) else {}
        if set(marks.values()) - {"no data"}:
            _watch_silence(project, marks, hour_ns, now_ns)
            _watch_dead(project, marks, hour_ns, now_ns)


def _watch_silence(project: Project, marks: dict[str, str], end_ns: int, now_ns: int) -> None:
    settings, known = project.settings.alerts, open_alerts(project, "no_data")
    silent: dict[str, list[str]] = {}
    for channel in (channel for channel, mark in marks.items() if mark == "no data"):
        silent.setdefault(station_of(channel), []).append(channel)
    heard = {station_of(channel) for channel, mark in marks.items() if mark != "no data"}
    explained = firing_stations(project, "timestamp", "latency") if silent else set()
    whole, findings = list[Finding](), list[Finding]()
    for station in sorted(silent.keys() - explained):
        stops = [_last_data(project, channel, end_ns) for channel in silent[station]]
        partly = station in heard
        finding = _silence(
            station, silent[station], min(stops) if partly else max(stops), end_ns, partly
        )
        if not partly:
            whole.append(finding)
        elif end_ns - finding.onset_ns >= ns(settings.no_data_s):
            findings.append(finding)
    for group in _by_onset(whole):
        findings += _outage(project, group, known, end_ns)
    update_alerts(project, "no_data", now_ns, findings, settle_s=_SETTLE_S)


def _last_data(project: Project, channel: str, end_ns: int) -> int:
    """The last hour's data are taken to be at its start. Without any, the oldest row counts."""
    db = project.results.db
    sql = "select start, availability from channel_hours where channel = ? and start < ?"
    rows = db.tuples(f"{sql} and availability > 0 order by start desc limit 1", channel, end_ns)
    start_ns, share = (rows or db.tuples(f"{sql} order by start limit 1", channel, end_ns))[0]
    return int(start_ns + round(3600 * share) * SECOND)


def _silence(
    station: str, channels: list[str], onset_ns: int, end_ns: int, partly: bool
) -> Finding:
    silent_s = (end_ns - onset_ns) / SECOND
    who, others = (", ".join(channels), "its other channels") if partly else (station, "others")
    message = (
        f"No data from {who} for {describe_duration(silent_s)}, since {iso(onset_ns)}, "
        f"while {others} go on."
    )
    return Finding("no_data", station, onset_ns, silent_s, message, evidence={"channels": channels})


def _by_onset(findings: list[Finding]) -> Iterator[list[Finding]]:
    left = sorted(findings, key=lambda finding: finding.onset_ns)
    while left:
        group = [each for each in left if each.onset_ns - left[0].onset_ns <= _TOGETHER_NS]
        yield group
        left = left[len(group) :]


def _outage(project: Project, group: list[Finding], known: list[Row], end_ns: int) -> list[Finding]:
    """Stations that stopped together share an alert, or leave it to that on their server."""
    settings, onset_ns = project.settings.alerts, group[0].onset_ns
    lost = [a for a in open_alerts(project, "servers") if abs(a["onset"] - onset_ns) <= HOUR]
    if end_ns - onset_ns < ns(settings.no_data_s) or any(a["raised"] for a in lost):
        return []
    same = (a for a in known if not a["station"] and abs(a["onset"] - onset_ns) <= _TOGETHER_NS)
    subject = next((alert["subject"] for alert in same), iso(onset_ns))
    what = f"stopped together at {iso(onset_ns)}, which points to a link or server that they share"
    return gathered(group, settings.group_size, subject, what)


def _watch_dead(project: Project, marks: dict[str, str], end_ns: int, now_ns: int) -> None:
    """Hours without data, or with little, neither raise nor clear."""
    known = {alert["station"]: alert for alert in open_alerts(project, "dead_channel")}
    needed = -(-ns(project.settings.alerts.dead_s) // HOUR)
    sql = (
        "select mark from channel_hours where channel = ? and start < ? order by start desc limit ?"
    )
    dead: dict[str, dict[str, list[str]]] = {}
    for channel in (channel for channel, mark in marks.items() if mark in _UNUSABLE):
        rows = project.results.db.tuples(sql, channel, end_ns, _UNUSABLE_FACTOR * needed)
        run = list(takewhile(_UNUSABLE.__contains__, (mark for (mark,) in rows)))
        again = station_of(channel) in known and marks[channel] == "constant"
        if again or run.count("constant") >= needed or len(run) == _UNUSABLE_FACTOR * needed:
            dead.setdefault(station_of(channel), {})[channel] = run
    findings = [_dead(station, runs, known.get(station), end_ns) for station, runs in dead.items()]
    unsure = {
        station
        for station, alert in known.items()
        if any(marks.get(channel, "ok") != "ok" for channel in alert["evidence"]["channels"])
    }
    judged = known.keys() - unsure
    update_alerts(project, "dead_channel", now_ns, findings, judged, 0, 2 * 3600, _SETTLE_S)


def _dead(station: str, runs: dict[str, list[str]], alert: Row | None, end_ns: int) -> Finding:
    longest = max(runs.values(), key=len)
    onset_ns = alert["onset"] if alert else end_ns - len(longest) * HOUR
    words = {"constant": "constant counts", "spike": "spikes", "unreadable": "unreadable records"}
    seen = " or ".join(text for mark, text in words.items() if mark in longest)
    dead_s = (end_ns - onset_ns) / SECOND
    message = (
        f"No usable signal from {', '.join(runs)} for {describe_duration(dead_s)}, since "
        f"{iso(onset_ns)}: records arrive, but the hours hold {seen}."
    )
    return Finding(
        "dead_channel", station, onset_ns, dead_s, message, evidence={"channels": list(runs)}
    )
