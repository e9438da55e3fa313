"""The `timestamp` rule for a clock that has stepped by a time-zone offset.

Such a step is a gap or an overlap of whole half-hours, but so is a missing or repeated file. What
tells them apart is whether the station still correlates with its neighbours afterwards.
"""

from collections.abc import Iterator

import numpy as np

from noisemon.alerts.lifecycle import Finding, firing_stations, open_alerts, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.health.onl_change import nearest_pairs
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import DAY, HOUR, SECOND, floor_to, iso

_RULE = "time_zones"
_LONGEST_H = 14
_LENGTHS_NS = tuple(hours * HOUR for hours in (3, 6, 12, 24, 48))
_REFERENCE_NS = 5 * DAY
_CLEAR_SCORE = 7


def watch_time_zones(project: Project, now_ns: int) -> None:
    db, end_ns = project.results.db, floor_to(now_ns, HOUR)
    first_ns = max(db.recall("zones_judged", end_ns - HOUR), end_ns - 2 * DAY)
    db.remember("zones_judged", end_ns)
    known = {alert["station"]: alert["evidence"] for alert in open_alerts(project, _RULE)}
    suspects = dict(_steps(project, first_ns, end_ns)) | db.recall("zone_suspects", {})
    if not (suspects or known):
        return
    explained = firing_stations(project, "timestamp", "dead_channel")
    waiting, findings = {}, []
    for station, step in (suspects | known).items():
        if station in known:
            if not _still_correlates(project, station, step, now_ns):
                findings.append(_finding(station, step))
        elif station not in explained:
            step, kept = _examine(project, station, step, now_ns)
            if kept is False:
                findings.append(_finding(station, step))
            elif kept is None and now_ns - step["after"] < _LENGTHS_NS[-1] + DAY:
                waiting[station] = step
    db.remember("zone_suspects", waiting)
    update_alerts(project, _RULE, now_ns, findings)


def _steps(project: Project, start_ns: int, end_ns: int) -> Iterator[tuple[str, Row]]:
    """Gaps and overlaps of whole half-hours, once a clean hour has followed them."""
    db = project.results.db
    sql = (
        "select one.channel, one.station, one.start from channel_hours one join channel_hours next"
        ' on next.channel = one.channel and next.start = one."end"'
        ' where one."end" >= ? and one."end" < ? and max(one.gap_s, one.overlap_s) > 1'
        " and max(next.gap_s, next.overlap_s) <= 1"
    )
    earlier = "select start, gap_s, overlap_s from channel_hours where channel = ? and start <= ?"
    for channel, station, hour in (
        db.tuples(sql, start_ns, end_ns) if CHANNEL_HOURS.exists(db) else ()
    ):
        offset_s, before_ns = 0.0, hour
        for start, gap_s, overlap_s in db.tuples(
            f"{earlier} order by start desc limit 16", channel, hour
        ):
            if max(gap_s, overlap_s) <= 1:
                break
            offset_s, before_ns = offset_s + gap_s - overlap_s, start
        whole_s = 1800 * round(offset_s / 1800)
        if 0 < abs(whole_s) <= _LONGEST_H * 3600 and abs(offset_s - whole_s) <= 2:
            yield station, {"offset_s": whole_s, "before": before_ns, "after": hour + HOUR}


def _examine(project: Project, station: str, step: Row, now_ns: int) -> tuple[Row, bool | None]:
    """Choose the shortest stack that showed the station's signal clearly before the step."""
    for length_ns in _LENGTHS_NS:
        if "length" in step or step["after"] + length_ns > now_ns:
            break
        trial = step | {"length": length_ns}
        if (score := _score(project, station, trial, step["before"])) >= _CLEAR_SCORE:
            step = trial | {"score_before": round(score, 1)}
    return step, _still_correlates(project, station, step, now_ns) if "length" in step else None


def _still_correlates(project: Project, station: str, step: Row, now_ns: int) -> bool | None:
    """Whether the newest stack still has the signal; None if it cannot say."""
    share = _score(project, station, step, now_ns) / step["score_before"]
    return True if share > 0.5 else False if share < 0.3 else None


def _score(project: Project, station: str, step: Row, end_ns: int) -> float:
    """How well a stack that ends then matches the days before the step, in units of chance.

    Chance is the match at far shifts. A reversed polarity matches as well as a right one.
    """
    stacks, length_ns = project.stacks(), step["length"]
    ids = nearest_pairs(stacks.pairs.rows(stacks.pairs.touching([station])), 8).get(station)
    if ids is None:
        return np.nan
    last_ns, zz = step["before"] - length_ns, stacks.components.index("ZZ")
    spans = (end_ns - length_ns, end_ns), (last_ns - _REFERENCE_NS, last_ns)
    recent, reference = (
        stacks.stack(a, b, ids, project.results.corrections()).aligned(ids) for a, b in spans
    )
    whole = (recent.seconds[:, zz] * SECOND >= 0.75 * length_ns) & (reference.slots[:, zz] > 0)
    if not whole.any():
        return np.nan
    window = stacks.lag_windows.signal_mask(stacks.pairs.of(ids).distance_km)[whole]
    traces, expected = _unit(recent.mean()[whole, zz]), _unit(reference.mean()[whole, zz]) * window
    spectrum = (np.fft.rfft(traces) * np.fft.rfft(expected).conj()).sum(axis=0)
    match = np.abs(np.fft.irfft(spectrum, traces.shape[1]))
    return float(match[0] / max(1.48 * np.median(match), 1e-30))


def _unit(traces: Array) -> Array:
    wide = traces.astype(float)
    return np.asarray(wide / np.maximum(wide.std(axis=1, keepdims=True), 1e-300))


def _finding(station: str, step: Row) -> Finding:
    offset_s = step["offset_s"]
    onset_ns = step["before"] - min(offset_s, 0) * SECOND
    message = (
        f"The stamps of {station} stepped {'ahead' if offset_s > 0 else 'back'} by "
        f"{abs(offset_s) / 3600:g} h in the hour from {iso(onset_ns)}, and it has not correlated "
        "with its neighbours since. That is the size of a time-zone offset."
    )
    return Finding("timestamp", station, onset_ns, offset_s, message, evidence=step)
