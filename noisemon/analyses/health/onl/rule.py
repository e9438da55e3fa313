"""Once a day, find the change that a station's pairs share, and raise it if it is large."""

from collections.abc import Sequence

import numpy as np

from noisemon.alerts.lifecycle import Finding, open_alerts, stations_of, update_alerts
from noisemon.analyses.health.faults import ONL_RULE, alerts_since
from noisemon.analyses.health.hysteresis import limit_in_force
from noisemon.analyses.health.nearest_pairs import nearest_pairs
from noisemon.analyses.health.onl.history import MIN_HISTORY_DAYS, learn_usual
from noisemon.analyses.health.onl.ratio import measure_ratios
from noisemon.analyses.health.onl.table import ONL_CHANGES, OnlChange
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.robust import bracket_quantile
from noisemon.store.project import Project
from noisemon.times import DAY, DAY_S, floor_to, iso

_MIN_SLOTS = 6
"""ONL is a scatter among slots. Where a day has fewer than this, the stack takes several days."""

_PAIRS_PER_STATION = 6
"""More pairs would steady a station's median, but the longer ones show less signal in a day."""

_MIN_PAIRS = 2
"""A change in one pair could belong to either of its stations."""

_LIMIT_SIGMAS = 4
"""An alert needs this many times the daily scatter. Fewer would blame more unsteady stations."""

_SETTLE_S = 3 * DAY_S
"""An alert that has come back must be absent from this many daily verdicts before it clears."""

_CAUSES = ("noise_level", "dead_channel", "clock_error", "timestamp", "polarity", "response_change")
"""The kinds of alert that explain a change of ONL, and so take its place."""


def watch_onl(project: Project, now_ns: int) -> None:
    """Judge the day that has last ended."""
    end_ns = floor_to(now_ns, DAY)
    start_ns = floor_to(end_ns - _MIN_SLOTS * project.stacks().slot_ns, DAY)
    changes = _station_changes(project, start_ns, end_ns)
    if not changes:
        raise NotEnoughDataError(
            f"learning: it takes {MIN_HISTORY_DAYS + 1} days of clear signal at three stations"
        )
    project.table(ONL_CHANGES).put_plain(changes)
    findings = _findings(project, changes, start_ns)
    judged = {change.station for change in changes}
    update_alerts(project, ONL_RULE, now_ns, findings, judged=judged, settle_s=_SETTLE_S)


def _station_changes(project: Project, start_ns: int, end_ns: int) -> list[OnlChange]:
    ids_by_station = nearest_pairs(project.stacks().pairs, _PAIRS_PER_STATION)
    no_ids = np.empty(0, np.int64)
    pair_ids = np.unique(np.concatenate([no_ids, *ids_by_station.values()]))
    today = measure_ratios(project, pair_ids, start_ns, end_ns)
    # A lower bound can show a change, but not what is usual.
    measured_db = np.where(today.measured, today.ratio_db, np.nan)
    usual = learn_usual(project, pair_ids, measured_db, end_ns)
    change_db = today.ratio_db - usual.ratio_db

    changes = []
    for station, own_ids in ids_by_station.items():
        rows = np.searchsorted(pair_ids, own_ids)
        known_rows = rows[np.isfinite(change_db[rows])]
        others_db = np.delete(change_db, rows)
        if len(known_rows) >= _MIN_PAIRS and np.isfinite(others_db).any():
            change = OnlChange(
                station=station,
                start=start_ns,
                end=end_ns,
                change_db=round(own_change_db(change_db[known_rows], others_db), 2),
                sigma_db=round(float(np.median(usual.sigma_db[known_rows])), 2),
                pairs=len(known_rows),
            )
            changes.append(change)
    return changes


def own_change_db(own_db: Array, others_db: Array) -> float:
    """The change that most of a station's pairs share, and that the other pairs lack.

    It lies between zero and the change of its own pairs, so a station that stays as it was is not
    blamed when the others move.
    """
    moved_db = _median_nearest_to(0, own_db)
    excess_db = moved_db - _median_nearest_to(moved_db, others_db)
    return float(np.clip(excess_db, min(moved_db, 0), max(moved_db, 0)))


def _median_nearest_to(target: float, values: Array) -> float:
    """Any point between two middle values is a median. This takes the one that blames least."""
    lower_middle, upper_middle = bracket_quantile(values, 1 / 2, axis=0)
    return float(np.clip(target, lower_middle, upper_middle))


def _findings(project: Project, changes: Sequence[OnlChange], start_ns: int) -> list[Finding]:
    onsets_ns = {alert.station: alert.onset for alert in open_alerts(project, ONL_RULE)}
    causes = [alert for alert in alerts_since(project, start_ns) if alert.kind in _CAUSES]
    explained = {station for alert in causes for station in stations_of(alert)}
    findings = []
    for change in changes:
        is_open = change.station in onsets_ns
        if change.station in explained and not is_open:
            continue
        limit_db = max(project.settings.noise.onl_db, _LIMIT_SIGMAS * change.sigma_db)
        if abs(change.change_db) >= limit_in_force(limit_db, is_open):
            findings.append(_finding(change, onsets_ns.get(change.station, start_ns)))
    return findings


def _finding(change: OnlChange, onset_ns: int) -> Finding:
    sense = "less" if change.change_db > 0 else "more"
    message = (
        f"Since {iso(onset_ns)}, the original noise level of {change.station}'s correlations, "
        f"relative to their signal, has changed by {change.change_db:+.1f} +/- "
        f"{change.sigma_db:.1f} dB more than the network's, judged from {change.pairs} pairs. "
        f"It records {sense} of what its neighbours record than it did."
    )
    return Finding(
        kind="onl_change",
        station=change.station,
        onset_ns=onset_ns,
        value=change.change_db,
        message=message,
        evidence={"sigma_db": change.sigma_db, "pairs": change.pairs},
    )
