"""Go on from what store format 1 kept: its segments, its open alerts and its references.

The segments become the timeline and the alerts its incidents, so nothing is announced again. The
last three days are taken in anew from their slots. What the references held before those days
becomes one day that is older than the history.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from noisemon.alerts.lifecycle import LoggedAlert, open_alerts
from noisemon.analyses.diagnosis.clock.state import LAST_RECORDED_NS, UPGRADED_NS
from noisemon.analyses.diagnosis.clock.tables import RULE, SEGMENTS, ClockSegment, SegmentKind
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Distortion, Stack, of_unit_noise, undone
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import LEAST_REFERENCE_TICKS, History
from noisemon.science.diagnosis.memory import NEVER
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import HOUR_S, SECOND

_STATIC_OFFSETS = State[dict[str, tuple[float, float]]](
    "clock_static", dict[str, tuple[float, float]], {}
)
"""By station, the error and sigma that format 1 left in its references and added to its results."""

OBSOLETE_STATES: tuple[State[Any], ...] = (
    _STATIC_OFFSETS,
    State("clock_static_stage", int, 0),
    State("clock_episodes", dict, {}),
)
"""The states of format 1 that are dropped."""

_CAUSES = {"clock_error": Cause.CLOCK, "polarity": Cause.POLARITY}


@dataclass(frozen=True)
class _OldMemory:
    """The arrays of format 1 that are of use. Its ring is in no order, and `tick` names its places.

    `in_reference` is (ring, pairs). `error_s` and `sign` are (ring, stations): what was taken out
    of each tick before it joined the references.
    """

    pair_ids: Array
    reference: Array
    weight: Array
    colour: Array
    tick: Array
    in_reference: Array
    error_s: Array
    sign: Array


def take_over_format_1(
    project: Project,
    casebook: Casebook,
    codes: Sequence[str],
    pair_ids: Array,
    saved: Mapping[str, Array] | None,
) -> None:
    """Fill a blank casebook and its history, which the caller must then save.

    `saved` is None if the arrays of format 1 belong to another profile's store.
    """
    db = project.results.db
    history = casebook.history
    number = {code: i for i, code in enumerate(codes)}
    _take_segments(project, history, number)
    for alert in open_alerts(project, RULE):
        if alert.station is None or alert.station in number:
            _continue(casebook, number, alert)
    if saved is not None:
        old = _OldMemory(*(saved[each.name] for each in fields(_OldMemory)))
        _size_unattributed(history, old)
        static_s = np.zeros(len(codes))
        for code, (error_s, _) in db.recall(_STATIC_OFFSETS).items():
            if code in number:
                static_s[number[code]] = error_s
        first_ns = project.stacks().first_step_ns or 0
        _take_data(history, old, pair_ids, static_s, first_ns)
    db.remember(UPGRADED_NS, db.recall(LAST_RECORDED_NS))
    for state in OBSOLETE_STATES:
        db.forget(state)


def _take_segments(project: Project, history: History, number: Mapping[str, int]) -> None:
    timeline = history.timeline
    for row in project.table(SEGMENTS).order_by("onset").rows():
        if row.station in number:
            station = number[row.station]
            segment = _segment(row)
            timeline.put(station, segment.cause, [*timeline.of(station, segment.cause), segment])


def _segment(row: ClockSegment) -> Segment:
    return Segment(
        Cause.POLARITY if row.reversed else Cause.CLOCK,
        onset_ns=row.onset,
        onset_sigma_s=row.onset_sigma_s,
        value=-1 if row.reversed else row.offset_s or 0.0,
        sigma=row.offset_sigma_s or 0.0,
        end_ns=row.end,
        end_sigma_s=row.end_sigma_s,
        drift_s_per_day=row.drift_s_per_day or 0.0,
        drift_sigma_s_per_day=row.drift_sigma_s_per_day,
        sudden=row.kind in {SegmentKind.STEP, SegmentKind.UNATTRIBUTED},
        attributed=row.kind is not SegmentKind.UNATTRIBUTED,
    )


def _continue(casebook: Casebook, number: Mapping[str, int], alert: LoggedAlert) -> None:
    """Give an open alert its incidents, so that it lasts until there is evidence of health."""
    timeline = casebook.history.timeline
    cause = _CAUSES[alert.kind]
    unplaced = [
        i for i, each in timeline.all_ongoing() if each.cause is cause and not each.attributed
    ]
    stations = unplaced if alert.station is None else [number[alert.station]]
    for station in stations:
        segment = timeline.ongoing(station, cause)
        if segment is None:
            segment = Segment(cause, alert.onset, HOUR_S, alert.value or 0.0)
        if not segment.sigma:
            timeline.begin(station, replace(segment, sigma=alert.evidence.get("sigma_s", 0.0)))
        incident = casebook.confirmed(station, cause, alert.onset)
        incident.noticed_ns = alert.raised or alert.first_seen
        incident.pairs = alert.evidence.get("pairs", 0)
        stack_ns = alert.evidence.get("stack_s", 0) * SECOND
        incident.ticks = stack_ns / casebook.history.network.tick_ns
        if alert.station is None:
            named = [
                number[code] for code in alert.evidence.get("stations", number) if code in number
            ]
            incident.others = [other for other in named if other not in unplaced]


def _size_unattributed(history: History, old: _OldMemory) -> None:
    """Format 1 wrote down no size for a clock error that it could not place, but its ring has it.

    It may have booked the error to either side, so the size is taken against the other stations.
    """
    timeline = history.timeline
    times_ns = history.network.middles_ns(np.maximum(old.tick, 0))
    stations = range(old.error_s.shape[1])
    unplaced = [i for i in stations if not all(s.attributed for s in timeline.of(i, Cause.CLOCK))]
    others_s = np.delete(old.error_s, unplaced, axis=1)
    level_s = np.median(others_s, axis=1) if others_s.size else np.zeros(len(times_ns))
    for station in unplaced:
        lines = []
        for line in timeline.of(station, Cause.CLOCK):
            held = np.flatnonzero((line.onset_ns <= times_ns) & (times_ns < line.stop_ns))
            if line.attributed or not len(held):
                lines.append(line)
                continue
            newest = held[np.argmax(times_ns[held])]
            lines.append(replace(line, value=float(old.error_s[newest, station] - level_s[newest])))
        timeline.put(station, Cause.CLOCK, lines)


def _take_data(
    history: History, old: _OldMemory, pair_ids: Array, static_s: Array, first_ns: int
) -> None:
    """Start from the older part of the references, and take in the ticks of the old ring."""
    layout = history.layout
    memory = history.memory
    ticks = np.sort(old.tick[old.tick > NEVER])
    _, rows, old_rows = np.intersect1d(pair_ids, old.pair_ids, return_indices=True)
    traces, weight = _before_ring(history, old, rows, old_rows)
    shift_s = (static_s[layout.b] - static_s[layout.a])[rows]
    traces = undone(layout, traces, Distortion(shift_s, np.ones(len(rows)), np.zeros(len(rows))))

    # Less than this is what the subtraction has left over, rather than older data.
    is_older = weight >= LEAST_REFERENCE_TICKS
    has_older = layout.at_both(np.isin(layout.rows, rows[is_older]).astype(int)) > 0
    memory.first_tick[has_older] = first_ns // history.network.tick_ns
    memory.now[...] = ticks[0] - 1
    memory.colour[:] = old.colour
    history.start_from(rows[is_older], Stack(traces[is_older], weight[is_older]))
    for tick in ticks.tolist():
        history.advance(tick)


def _before_ring(history: History, old: _OldMemory, rows: Array, old_rows: Array) -> Stack:
    """The references less the ticks of the ring, which would otherwise match their own noise."""
    layout = history.layout
    traces = old.reference[old_rows].copy()
    weight = old.weight[old_rows].astype(np.float32)
    for place in np.flatnonzero(old.in_reference.any(axis=1)).tolist():
        inside = old.in_reference[place, old_rows] > 0
        a = layout.a[rows[inside]]
        b = layout.b[rows[inside]]
        as_stamped_s = np.zeros(layout.stations)
        raw, _ = history.recordings.correlations(int(old.tick[place]), rows[inside], as_stamped_s)
        tick = of_unit_noise(raw)
        removed = Distortion(
            shift_s=old.error_s[place, b] - old.error_s[place, a],
            sign=old.sign[place, a] * old.sign[place, b],
            dvv=np.zeros(len(a)),
        )
        traces[inside] -= undone(layout, tick.traces, removed)
        weight[inside] -= tick.weight
    return Stack(traces, weight)
