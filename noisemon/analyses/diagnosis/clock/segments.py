"""The public table of clock errors and reversals, from the timeline and the record stamps."""

from collections.abc import Sequence
from typing import NamedTuple

from noisemon.analyses.diagnosis.clock.tables import SEGMENTS, ClockSegment, SegmentKind
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.analyses.diagnosis.stamps import outage_near, stamp_step
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timeline import Segment, first_of_run
from noisemon.times import DAY, SECOND, ns

_SEARCH_SIGMAS = 2
"""A step in the stamps, or an outage, is looked for this far around an onset, and a tick more."""

_SIZE_SIGMAS = 4
_SIZE_SHARE = 0.05
"""The step must have the size of the change, within so many sigmas and this share of it."""

_LEAST_OUTAGE_S = 60
"""A shorter gap is no restart, and dates nothing."""

_SETTLED_NS = 4 * DAY
"""The stamps around an older edge have been searched before, and its row is left as it is."""


class _Edge(NamedTuple):
    """When a segment began or ended. The sigma is 0 if the stamps show it."""

    time_ns: int
    sigma_s: float | None


def record_segments(watch: Watch, station: int) -> None:
    """Write the station's rows anew. A clock error that was never worth an alert has none."""
    timeline = watch.history.timeline
    code = watch.codes[station]
    table = watch.project.table(SEGMENTS).where(station=code)
    lines = timeline.of(station, Cause.CLOCK)
    incident = watch.casebook.incidents.get((station, Cause.CLOCK))
    if lines and incident and incident.noticed_ns is None:
        lines = lines[: lines.index(first_of_run(lines))]
    dating = _Dating(watch, code, table.rows())
    rows = [dating.row(each, lines) for each in lines]
    rows += [dating.row(each, ()) for each in timeline.of(station, Cause.POLARITY)]
    table.replace_with(rows)


class _Dating:
    """Finds the exact times of one station's edges."""

    def __init__(self, watch: Watch, code: str, earlier: Sequence[ClockSegment]) -> None:
        self.watch = watch
        self.code = code
        edges = [_Edge(row.onset, row.onset_sigma_s) for row in earlier]
        edges += [_Edge(row.end, row.end_sigma_s) for row in earlier if row.end is not None]
        self.earlier = edges

    def row(self, segment: Segment, lines: Sequence[Segment]) -> ClockSegment:
        """The segment's row. `lines` are all of the station's clock segments, if it is one."""
        onset = self._edge(_Edge(segment.onset_ns, segment.onset_sigma_s), segment, lines)
        row = ClockSegment(self.code, _kind(segment), onset.time_ns, onset.sigma_s)
        if segment.end_ns is not None:
            end = self._edge(_Edge(segment.end_ns, segment.end_sigma_s), segment, lines)
            row = row._replace(end=max(end.time_ns, onset.time_ns), end_sigma_s=end.sigma_s)
        if segment.cause is Cause.POLARITY:
            return row._replace(reversed=True)
        if not segment.attributed:
            return row
        return row._replace(
            offset_s=float(segment.at(onset.time_ns)),
            offset_sigma_s=segment.sigma,
            drift_s_per_day=segment.drift_s_per_day,
            drift_sigma_s_per_day=segment.drift_sigma_s_per_day,
        )

    def _edge(self, edge: _Edge, segment: Segment, lines: Sequence[Segment]) -> _Edge:
        """A step of the same size in the stamps dates an edge exactly, and so does a restart."""
        watch = self.watch
        if not edge.sigma_s:
            return edge
        reach_ns = ns(_SEARCH_SIGMAS * edge.sigma_s) + watch.tick_ns
        if edge.time_ns < watch.end_ns - _SETTLED_NS:
            near = [each for each in self.earlier if abs(each.time_ns - edge.time_ns) <= reach_ns]
            return min(near, key=lambda each: abs(each.time_ns - edge.time_ns), default=edge)
        size_s = _error_s(lines, edge.time_ns) - _error_s(lines, edge.time_ns - 1)
        if lines and abs(size_s) < watch.network.threshold_s:
            return edge
        span_ns = edge.time_ns - reach_ns, min(edge.time_ns + reach_ns, watch.end_ns)
        if lines:
            tolerance_s = _SIZE_SIGMAS * segment.sigma + _SIZE_SHARE * abs(size_s)
            time_ns = stamp_step(watch.project, self.code, *span_ns, size_s, tolerance_s)
            if time_ns is not None:
                return _Edge(time_ns, 0.0)
        outage = outage_near(watch.project, self.code, *span_ns)
        if outage is None or outage.end_ns - outage.start_ns < _LEAST_OUTAGE_S * SECOND:
            return edge
        # The restart is the likeliest time, but no proof, so the hours around it stay doubtful.
        return _Edge(outage.end_ns, edge.sigma_s)


def _error_s(lines: Sequence[Segment], time_ns: int) -> float:
    holding = (each for each in lines if each.onset_ns <= time_ns < each.stop_ns)
    return next((float(each.at(time_ns)) for each in holding), 0.0)


def _kind(segment: Segment) -> SegmentKind:
    if not segment.attributed:
        return SegmentKind.UNATTRIBUTED
    if segment.cause is Cause.POLARITY:
        return SegmentKind.REVERSAL
    if segment.drift_s_per_day:
        return SegmentKind.DRIFT
    return SegmentKind.STATIC if segment.is_inherited else SegmentKind.STEP
