"""What the stacks are told: which hours to correct, and which to keep out."""

from collections.abc import Iterable, Iterator

from noisemon.analyses.diagnosis.clock.state import TIMELINE
from noisemon.analyses.diagnosis.clock.tables import SEGMENTS, ClockSegment, SegmentKind
from noisemon.science.corrections import Correction
from noisemon.science.diagnosis.timeline import Segment
from noisemon.store.project import Project
from noisemon.times import DAY_S, LATEST, ns

_MOST_DOUBT_S = DAY_S
"""No more than this is kept out on each side of an uncertain onset."""


def corrections_of(segment: ClockSegment) -> Correction:
    """The correction that undoes a segment's fault."""
    return Correction(
        station=segment.station,
        start_ns=segment.onset,
        end_ns=LATEST if segment.end is None else segment.end,
        offset_s=segment.offset_s or 0.0,
        drift_s_per_day=segment.drift_s_per_day or 0.0,
        sign=-1 if segment.reversed else 1,
    )


def publish(project: Project) -> None:
    """Tell the stacks. Only a clock error or a reversal is corrected, and other faults kept out."""
    corrections: list[Correction] = []
    if project.settings.clock.correct:
        for row in project.table(SEGMENTS).rows():
            corrections += _of_clock_segment(project, row)
        for station, segments in (project.results.db.recall(TIMELINE) or {}).items():
            corrections += _kept_out(station, segments)
    project.results.publish_corrections(corrections)


def _of_clock_segment(project: Project, segment: ClockSegment) -> Iterator[Correction]:
    """The hours around a step that is not dated exactly are kept out.

    So is a reversed station where there are horizontals, which may or may not be reversed too.
    """
    horizontals = any(each.components == "ZNE" for each in project.settings.profiles.values())
    line = corrections_of(segment)
    is_kept_out = segment.kind is SegmentKind.UNATTRIBUTED or (segment.reversed and horizontals)
    yield Correction(line.station, line.start_ns, line.end_ns, sign=0) if is_kept_out else line
    edges = (segment.onset, segment.onset_sigma_s), (segment.end, segment.end_sigma_s)
    for time_ns, sigma_s in edges:
        if time_ns is None or not sigma_s:
            continue
        is_large = abs(line.error_s(time_ns)) > project.settings.clock.threshold_s
        if is_large or is_kept_out or segment.reversed:
            doubt_ns = ns(min(sigma_s, _MOST_DOUBT_S))
            yield Correction(line.station, time_ns - doubt_ns, time_ns + doubt_ns, sign=0)


def _kept_out(station: str, segments: Iterable[Segment]) -> Iterator[Correction]:
    for each in segments:
        if each.cause.keeps_out:
            doubt_ns = ns(min(each.onset_sigma_s or 0, _MOST_DOUBT_S))
            yield Correction(station, each.onset_ns - doubt_ns, each.stop_ns, sign=0)
