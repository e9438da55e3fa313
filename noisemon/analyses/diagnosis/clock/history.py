"""A station's timeline of faults, fitted to its clock errors, and the corrections that follow."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.diagnosis.clock.tables import CLOCK, SEGMENTS, ClockSegment, SegmentKind
from noisemon.analyses.diagnosis.clock.verdicts import Episode
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.arrays import Array
from noisemon.science.clock.timeline import Segment, segments
from noisemon.science.corrections import Correction
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, HOUR, LATEST, SECOND, ns

_SEARCH_NS = 60 * DAY
_SETTLED_NS = 14 * DAY
_MOST_POINTS = 500


class _Point(NamedTuple):
    """A measured row of the clock table."""

    start: int
    end: int
    error_s: float
    sigma_s: float


class _HourTiming(NamedTuple):
    """What a channel's records of one hour say of their own timing."""

    largest_step_s: float | None
    largest_step_time: int | None
    tear_s: float | None
    timing_quality: int | None
    locked: float | None


@dataclass(frozen=True)
class _Series:
    start_ns: Array
    end_ns: Array
    error_s: Array
    sigma_s: Array


def refit(
    watch: Watch, station: str, episode: Episode, faulty_now: bool, static: bool, now_ns: int
) -> None:
    """Rewrite the station's segments of this episode, except those that ended long ago."""
    threshold_s = watch.project.settings.clock.threshold_s
    own = watch.project.table(SEGMENTS).where(station=station, reversed=False)
    settled = own.where(col("end") < max(now_ns - _SETTLED_NS, episode.since_ns)).max("end")
    first_ns = settled or (EARLIEST if static else episode.since_ns - _SEARCH_NS)
    breaks = sorted(time_ns for time_ns, _ in episode.jumps)
    series = _series(watch, station, first_ns, breaks)
    if not len(series.error_s):
        return
    # Sources bias neighbouring points alike, and a misfit well under the threshold is no fault.
    per_day = np.maximum(DAY / (series.end_ns - series.start_ns), 1).clip(max=8)
    sigma_s = np.sqrt(series.sigma_s**2 * np.sqrt(per_day) + (threshold_s / 4) ** 2 * per_day)
    day = (series.start_ns // 2 + series.end_ns // 2) / DAY
    found = segments(day, series.error_s, sigma_s, [t / DAY for t in breaks], faulty_now)
    rows: list[ClockSegment] = []
    for each in found:
        ongoing = faulty_now and each is found[-1]
        if (
            ongoing
            or max(abs(each.at(day[k])) for k in (each.first, each.stop - 1)) > 0.75 * threshold_s
        ):
            earliest_ns = (rows[-1].end if rows else None) or first_ns
            rows.append(_row(watch, station, series, each, breaks, earliest_ns))
            if static and each.first == 0 and not settled:
                rows[-1] = _from_the_start(watch, rows[-1], each)
    own.where(col("end").equals(None) | (col("end") > first_ns)).delete()
    watch.project.table(SEGMENTS).put(rows)


def _series(watch: Watch, station: str, first_ns: int, breaks: list[int]) -> _Series:
    """The shortest stacks, with day stacks for the days on which too few of those stood."""
    short_s, day_s = (n * watch.tick_ns // SECOND for n in (watch.lengths[0], watch.day_ticks))
    own = watch.project.table(CLOCK).where(station=station).order_by("end")
    measured = own.where(col("end") > first_ns, col("error_s").is_known())
    points = measured.where(stack_s=short_s).parts(_Point)
    ends = np.array([point.end for point in points], np.int64)
    for point in measured.where(stack_s=day_s).parts(_Point) if day_s > short_s else ():
        end = point.end
        start = max([point.start, *(t for t in breaks if t < end)])
        if np.count_nonzero((ends > start) & (ends <= end)) < (end - start) / ns(short_s) / 3:
            points.append(point._replace(start=start))
    points = [
        point._replace(start=max([point.start, first_ns, *(t for t in breaks if t < point.end)]))
        for point in points
    ]
    points.sort(key=lambda point: point.start + point.end)
    points = points[:: -(len(points) // _MOST_POINTS + 1)][::-1]
    start_ns, end_ns = np.array([p[:2] for p in points], np.int64).reshape(-1, 2).T
    error_s, sigma_s = np.array([p[2:] for p in points], float).reshape(-1, 2).T
    return _Series(start_ns, end_ns, error_s, sigma_s)


def _row(
    watch: Watch, station: str, series: _Series, piece: Segment, breaks: list[int], earliest_ns: int
) -> ClockSegment:
    onset_ns, onset_sigma_s = _boundary(watch, station, series, piece.first, breaks)
    drift = piece.drift_s_per_day
    if drift and onset_sigma_s and onset_ns not in breaks and piece.at(onset_ns / DAY) * drift > 0:
        # A drift that grew out of the noise began where its line meets zero.
        zero_ns = round((piece.origin_day - piece.offset_s / drift) * DAY)
        if (
            abs(piece.at(onset_ns / DAY))
            < 4 * np.median(series.sigma_s) + watch.project.settings.clock.threshold_s
        ):
            onset_ns = max(zero_ns, earliest_ns, int(series.start_ns[0]))
            onset_sigma_s = max(onset_sigma_s, piece.offset_sigma_s / abs(drift) * 86400)
    over = piece.stop < len(series.error_s)
    end_ns, end_sigma_s = (
        _boundary(watch, station, series, piece.stop, breaks) if over else (None, None)
    )
    lever = abs(onset_ns / DAY - piece.origin_day) * piece.drift_sigma_s_per_day if drift else 0
    return ClockSegment(
        station=station,
        kind=SegmentKind.DRIFT if drift else SegmentKind.STEP,
        onset=onset_ns,
        onset_sigma_s=onset_sigma_s,
        end=end_ns,
        end_sigma_s=end_sigma_s,
        offset_s=piece.at(onset_ns / DAY),
        offset_sigma_s=float(np.hypot(piece.offset_sigma_s, lever)),
        drift_s_per_day=drift,
        drift_sigma_s_per_day=piece.drift_sigma_s_per_day,
        reversed=False,
    )


def _from_the_start(watch: Watch, row: ClockSegment, piece: Segment) -> ClockSegment:
    onset_ns = _first_data_ns(watch)
    offset_s = piece.at(onset_ns / DAY)
    return row._replace(
        kind=SegmentKind.STATIC, onset=onset_ns, onset_sigma_s=None, offset_s=offset_s
    )


def _boundary(
    watch: Watch, station: str, series: _Series, point: int, breaks: list[int]
) -> tuple[int, float]:
    """When the piece that begins at this point began, and how well that is known, in seconds.

    A step in the record stamps of the same size dates it exactly.
    """
    before_ns = (series.start_ns[point - 1] + series.end_ns[point - 1]) // 2 if point else EARLIEST
    dated = [t for t in breaks if before_ns < t <= series.start_ns[point]]
    time_ns = dated[-1] if dated else int(series.start_ns[point])
    doubt_ns = watch.tick_ns if dated else int(series.end_ns[point] - series.start_ns[point])
    # The first point may hold some of what came before it, so the second is tried too.
    changes_s = series.error_s[point : point + 2] - (series.error_s[point - 1] if point else 0)
    tolerance_s = 4 * series.sigma_s[point] + 0.05 * abs(changes_s[0])
    for hour in _hours(watch.project, station, time_ns - 3 * doubt_ns, time_ns + 3 * doubt_ns):
        step_s = hour.largest_step_s or 0
        if abs(step_s) > tolerance_s / 2 and np.abs(step_s - changes_s).min() < tolerance_s:
            assert hour.largest_step_time is not None
            return hour.largest_step_time, 0.0
    return time_ns, doubt_ns / SECOND


def _hours(project: Project, station: str, start_ns: int, end_ns: int) -> list[_HourTiming]:
    hours = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns + HOUR)
    return hours.where(station=station).parts(_HourTiming)


def open_segment(
    watch: Watch, station: str, kind: SegmentKind, onset_ns: int | None, reversal: bool = False
) -> None:
    """A segment that has no line of errors. Without an onset, it is as old as the data."""
    segment = ClockSegment(
        station=station,
        kind=kind,
        onset=onset_ns or _first_data_ns(watch),
        onset_sigma_s=watch.tick_ns / SECOND if onset_ns else None,
        reversed=reversal,
    )
    watch.project.table(SEGMENTS).put([segment])


def _first_data_ns(watch: Watch) -> int:
    first_ns = watch.stacks.first_step_ns
    assert first_ns is not None  # A stepped job runs only once there is a step.
    return first_ns


def close_segment(watch: Watch, row: ClockSegment, end_ns: int) -> None:
    """End a segment that has no line of errors."""
    closed = row._replace(end=max(end_ns, row.onset), end_sigma_s=watch.tick_ns / SECOND)
    watch.project.table(SEGMENTS).put([closed])


def record_evidence(
    project: Project, station: str, onset_ns: int, now_ns: int
) -> dict[str, float | None]:
    """What the records themselves say: stamp steps near the onset, and the timing of late."""
    near = _hours(project, station, onset_ns - 3 * HOUR, min(onset_ns + 3 * HOUR, now_ns - HOUR))
    lately = _hours(project, station, max(onset_ns, now_ns - 6 * HOUR), now_ns - HOUR)
    steps_s = [hour.largest_step_s for hour in near if hour.largest_step_s is not None]
    tears_s = [hour.tear_s for hour in lately if hour.tear_s is not None]
    qualities = [hour.timing_quality for hour in lately if hour.timing_quality is not None]
    locked_shares = [hour.locked for hour in lately if hour.locked is not None]
    return {
        "stamp_step_near_onset_s": max(steps_s, key=abs, default=None),
        "time_tears_s": sum(tears_s) if lately else None,
        "lowest_timing_quality": min(qualities, default=None),
        "locked_share": min(locked_shares, default=None),
    }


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
    """Tell the stacks. The hours around a step that is not dated exactly are kept out.

    So is a reversed station where there are horizontals, which may or may not be reversed too.
    """
    horizontals = any(each.components == "ZNE" for each in project.settings.profiles.values())
    corrections = []
    for segment in project.table(SEGMENTS).rows() if project.settings.clock.correct else ():
        line = corrections_of(segment)
        kept_out = segment.kind is SegmentKind.UNATTRIBUTED or (segment.reversed and horizontals)
        corrections.append(
            Correction(line.station, line.start_ns, line.end_ns, sign=0) if kept_out else line
        )
        edges = (segment.onset, segment.onset_sigma_s), (segment.end, segment.end_sigma_s)
        for time_ns, sigma_s in edges:
            if time_ns is None:
                continue
            doubt_ns = ns(sigma_s or 0)
            large = abs(line.error_s(time_ns)) > project.settings.clock.threshold_s
            if doubt_ns and (large or kept_out or segment.reversed):
                corrections.append(
                    Correction(line.station, time_ns - doubt_ns, time_ns + doubt_ns, sign=0)
                )
    project.results.publish_corrections(corrections)
