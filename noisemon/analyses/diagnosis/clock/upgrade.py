"""Go on from what format 1 kept: its segments, its open alerts and its references.

The segments become the timeline and the alerts its incidents, so nothing is announced again. The
references become one day that is older than the history.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from noisemon.alerts.lifecycle import LoggedAlert, open_alerts
from noisemon.analyses.diagnosis.clock.tables import RULE, SEGMENTS, ClockSegment, SegmentKind
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Distortion, Stack, undone
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import HOUR_S

_STATIC_OFFSETS = State[dict[str, tuple[float, float]]](
    "clock_static", dict[str, tuple[float, float]], {}
)
"""By station, the error and sigma that format 1 left in its references and added to its results."""

_CAUSES = {"clock_error": Cause.CLOCK, "polarity": Cause.POLARITY}


def is_format_1(saved: Mapping[str, Array]) -> bool:
    """Whether these are the arrays of format 1."""
    return "track_s" in saved


def take_over_format_1(
    project: Project,
    casebook: Casebook,
    codes: Sequence[str],
    pair_ids: Array,
    saved: Mapping[str, Array] | None,
) -> None:
    """Fill a blank casebook and its history. A new project has nothing to take over."""
    number = {code: i for i, code in enumerate(codes)}
    timeline = casebook.history.timeline
    for row in project.table(SEGMENTS).order_by("onset").rows():
        if row.station in number:
            station = number[row.station]
            segment = _segment(row)
            if not segment.attributed and segment.cause is Cause.CLOCK and saved is not None:
                segment = replace(segment, value=float(saved["track_s"][station]))
            timeline.put(station, segment.cause, [*timeline.of(station, segment.cause), segment])
    for alert in open_alerts(project, RULE):
        if alert.station is None or alert.station in number:
            _continue(casebook, number, alert)
    if saved is not None:
        _take_references(project, casebook, number, pair_ids, saved)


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
        sudden=row.kind is SegmentKind.STEP,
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
        if timeline.ongoing(station, cause) is None:
            timeline.begin(station, Segment(cause, alert.onset, HOUR_S, alert.value or 0.0))
        incident = casebook.confirmed(station, cause, alert.onset)
        incident.noticed_ns = alert.raised or alert.first_seen
        incident.pairs = alert.evidence.get("pairs", 0)
        if alert.station is None:
            named = alert.evidence.get("stations", number)
            incident.others = [
                number[code] for code in named if number.get(code) not in {None, *unplaced}
            ]


def _take_references(
    project: Project,
    casebook: Casebook,
    number: Mapping[str, int],
    pair_ids: Array,
    saved: Mapping[str, Array],
) -> None:
    history = casebook.history
    layout = history.layout
    _, rows, old_rows = np.intersect1d(pair_ids, saved["pair_ids"], return_indices=True)
    static_s = np.zeros(layout.stations)
    for code, (error_s, _) in project.results.db.recall(_STATIC_OFFSETS).items():
        static_s[number[code]] = error_s
    shift_s = (static_s[layout.b] - static_s[layout.a])[rows]
    left_in = Distortion(shift_s, np.ones(len(rows)), np.zeros(len(rows)))
    traces = undone(layout, saved["reference"][old_rows], left_in)
    weight = saved["weight"][old_rows].astype(np.float32)

    memory = history.memory
    memory.now[...] = saved["tick"].max()
    memory.colour[:] = saved["colour"]
    first_ns = project.stacks().first_step_ns or 0
    memory.first_tick[layout.at_both(np.isin(layout.rows, rows[weight > 0]) * 1) > 0] = (
        first_ns // history.network.tick_ns
    )
    history.start_from(rows, Stack(traces, weight))
