"""Judge each hour: one alert for a station that departs, and one notice for the network."""

from collections.abc import Mapping, Sequence

import numpy as np

from noisemon.alerts.lifecycle import Finding, LoggedAlert, open_alerts, update_alerts
from noisemon.analyses.health.faults import NOISE_RULE
from noisemon.analyses.health.hysteresis import KEEPING_SHARE
from noisemon.analyses.health.noise.baselines import current_baselines
from noisemon.analyses.health.noise.explained import explained_excess_db, response_changes
from noisemon.analyses.health.noise.findings import Evidence, station_finding
from noisemon.analyses.health.noise.levels import watched_bands
from noisemon.analyses.health.noise.network import watch_network
from noisemon.analyses.health.noise.windows import Window, recent_windows
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY, DAY_S, HOUR, HOUR_S, floor_to

_CATCH_UP_NS = DAY
"""A run goes back no further than this, which bounds its cost after a gap in data time."""

_CLEAR_AFTER_S = 3 * HOUR_S
"""A longer wait would bridge more lulls in a fault, and announce its end later."""

_SETTLE_S = 2 * DAY_S
"""Longer than the daily cycle, so that a fault that returns every day keeps one alert."""

JUDGED_THROUGH = State[int | None]("noise_judged", int | None, None)
"""The end of the last hour that was judged."""


def watch_noise(project: Project, now_ns: int) -> None:
    """Judge every hour since the last run, so that long slots miss nothing."""
    if not watched_bands(project):
        raise NotEnoughDataError("noise.band_s holds no whole octave, such as 4 to 8 s")
    db = project.results.db
    end_ns = floor_to(now_ns, HOUR)
    hour_ends_ns = _hours_to_judge(db.recall(JUDGED_THROUGH), end_ns)
    db.remember(JUDGED_THROUGH, end_ns)
    verdicts = [_judge_hour(project, hour_end_ns, now_ns) for hour_end_ns in hour_ends_ns]
    if not any(verdicts):
        raise NotEnoughDataError("learning: it takes a day of spectra at two stations")


def _hours_to_judge(judged_ns: int | None, end_ns: int) -> range:
    """Their ends. The newest hour is among them even if it has been judged."""
    if judged_ns is None or judged_ns >= end_ns:
        judged_ns = end_ns - HOUR
    start_ns = max(judged_ns, end_ns - _CATCH_UP_NS)
    return range(start_ns + HOUR, end_ns + 1, HOUR)


def _judge_hour(project: Project, end_ns: int, now_ns: int) -> bool:
    """Returns whether any station got a verdict."""
    # The hours that are judged have no part in the baselines that they are judged by.
    baselines = current_baselines(project, end_ns - project.settings.noise.window_h * HOUR)
    if baselines is None:
        return False
    alerts = _newest_alerts(project)
    changes = response_changes(project, end_ns)
    healthy = ~np.isin(baselines.stations, [*alerts, *changes])
    known_db = explained_excess_db(project, baselines, healthy, changes, alerts.values(), end_ns)
    short, long = recent_windows(project, baselines, healthy, end_ns, explained_db=known_db)

    judged = set(short.stations[short.judged].tolist())
    findings = _findings([short, long], alerts)
    update_alerts(
        project,
        NOISE_RULE,
        now_ns,
        findings,
        judged=_free_to_clear(project, short, judged, alerts, findings),
        clear_after_s=_CLEAR_AFTER_S,
        settle_s=_SETTLE_S,
    )
    if len(judged) > 1:
        watch_network(project, long, healthy & baselines.vertical, now_ns)
    return bool(judged)


def _newest_alerts(project: Project) -> dict[str, LoggedAlert]:
    """The open alert of each station. Of two, the newer counts."""
    alerts = sorted(open_alerts(project, NOISE_RULE), key=lambda alert: alert.id)
    return {alert.station: alert for alert in alerts if alert.station}


def _findings(windows: Sequence[Window], alerts: Mapping[str, LoggedAlert]) -> list[Finding]:
    """A later window has the last word, unless only an earlier one sees the microseism change."""
    findings: dict[str, Finding] = {}
    for window in windows:
        for station in set(window.stations[window.over_limit].tolist()):
            finding = station_finding(window, station, alerts.get(station))
            earlier = findings.get(station)
            if earlier is None or _is_broad(finding) or not _is_broad(earlier):
                findings[station] = finding
    return [findings[station] for station in sorted(findings)]


def _is_broad(finding: Finding) -> bool:
    return Evidence(**finding.evidence).broad


def _free_to_clear(
    project: Project,
    window: Window,
    judged: set[str],
    alerts: Mapping[str, LoggedAlert],
    findings: Sequence[Finding],
) -> set[str]:
    """The stations whose alerts may clear, where no finding renews them."""
    held = {station for station, alert in alerts.items() if _is_held(alert, window)}
    # A station with a finding may have an older alert too, whose place the finding has taken.
    held -= {finding.station for finding in findings}
    # A station that has left the metadata will never get another verdict.
    gone = alerts.keys() - project.metadata.sites().keys()
    return (judged - held) | gone


def _is_held(alert: LoggedAlert, window: Window) -> bool:
    """Whether the blamed band is still well off, or lacks a verdict on a sensor that is in use."""
    blamed = Evidence(**alert.evidence)
    if blamed.band not in window.bands:
        return False
    share = window.share[window.channels == blamed.channel, window.bands.index(blamed.band)]
    if np.isfinite(share).any():
        return bool((share >= KEEPING_SHARE).any())
    # The channels of one sensor differ only in their last letter.
    sensor = blamed.channel[:-1]
    others = set(window.channels[window.judged].tolist()) - {blamed.channel}
    return any(channel[:-1] == sensor for channel in others)
