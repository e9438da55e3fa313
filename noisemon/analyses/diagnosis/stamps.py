"""What a station's record headers say about a change: steps in the stamps, outages and flags.

Only whole hours are read, and none that ends after the `end_ns` or `now_ns` that is given. A
backfill therefore sees no more than live operation did.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from statistics import median, median_low
from typing import NamedTuple

from noisemon.analyses.channels import CHANNEL_HOURS, Gap, station_gaps
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, SECOND

_ONSET_MARGIN_NS = 3 * HOUR
"""How far from an onset its step is looked for. A wider margin would allow for a worse onset, and
cite more steps that have nothing to do with it."""

_USUAL_NS = 7 * DAY
"""The time before an onset that shows what is usual. A clock may lose its lock days before its
error shows, and over a week such days remain the fewer."""

_LEAST_SHIFT_S = 0.05
"""A smaller shift of the stamps is not cited: it is one sample at 20 Hz."""

_UNUSUAL_FACTOR = 2
"""A step or a tear is cited at this many times the largest of a usual day. A smaller factor would
cite more of a station's everyday gaps."""

_POOR_QUALITY_PERCENT = 80
_LEAST_QUALITY_FALL_PERCENT = 10
"""A timing quality is cited if it is under the first, and has fallen by the second. SEED leaves
the scale to each maker, so these only keep the small moves of a healthy clock from being cited."""


class _Hour(NamedTuple):
    """What a channel's records of one hour say of their own timing."""

    channel: str
    end: int
    largest_step_s: float | None
    largest_step_time: int | None
    tear_s: float
    timing_quality: int | None
    locked: float | None


@dataclass(frozen=True)
class TimingEvidence:
    """What changed in the record headers at an onset. What stayed as it was is None."""

    stamp_step_s: float | None = None
    """The largest step near the onset, positive for a gap."""
    tears_s: float | None = None
    """The signed sum of the tears in the day after the onset, on the channel with the most."""
    lowest_quality_percent: int | None = None
    locked_share: float | None = None

    @property
    def remarks(self) -> list[str]:
        """A phrase for each change, fit to continue a sentence."""
        remarks = []
        if self.stamp_step_s is not None:
            remarks.append(f"the record stamps step by {self.stamp_step_s:+.2f} s near the onset")
        if self.tears_s is not None:
            remarks.append(f"the record stamps creep by {self.tears_s:+.2f} s after the onset")
        if self.lowest_quality_percent is not None:
            remarks.append(f"timing quality is down to {self.lowest_quality_percent}%")
        if self.locked_share is not None:
            remarks.append("the clock reports no lock")
        return remarks

    def as_evidence(self) -> dict[str, float | None]:
        """The entries for an alert's evidence."""
        return {
            "stamp_step_near_onset_s": self.stamp_step_s,
            "time_tears_s": self.tears_s,
            "lowest_timing_quality": self.lowest_quality_percent,
            "locked_share": self.locked_share,
        }


def stamp_step(
    project: Project, station: str, start_ns: int, end_ns: int, size_s: float, tolerance_s: float
) -> int | None:
    """The stamp of the first record after a step of that size, which is positive for a gap.

    It is None if the span has no such step, or several, since none of them then dates anything.
    """

    def fits(step_s: float) -> bool:
        # With a tolerance near the size, records that follow on without a step would fit too.
        return abs(step_s - size_s) < tolerance_s and abs(step_s) > tolerance_s / 2

    times_by_channel: dict[str, list[int]] = defaultdict(list)
    for hour in _hours(project, station, start_ns, end_ns):
        time_ns = hour.largest_step_time
        if time_ns is not None and time_ns >= start_ns and fits(hour.largest_step_s or 0):
            times_by_channel[hour.channel].append(time_ns)
    candidates_ns = list(times_by_channel.values())
    if not candidates_ns and size_s > 0:
        # No row holds a step across a whole silent hour.
        gaps = station_gaps(project, station, start_ns, end_ns)
        candidates_ns = [[gap.end_ns for gap in gaps if fits(_length_s(gap))]]
    if any(len(times_ns) != 1 for times_ns in candidates_ns):
        return None
    # Each channel shows the step at its own next record, so the earliest is the nearest.
    return min((times_ns[0] for times_ns in candidates_ns), default=None)


def outage_near(project: Project, station: str, start_ns: int, end_ns: int) -> Gap | None:
    """The start and the end of the longest gap in all the station's channels that ends in the span.

    A step ahead in the stamps is such a gap too.
    """
    return max(station_gaps(project, station, start_ns, end_ns), key=_length_s, default=None)


def timing_evidence(project: Project, station: str, onset_ns: int, now_ns: int) -> TimingEvidence:
    """How the day after an onset differs from the worst hour of a usual day before it."""
    near_start_ns = onset_ns - _ONSET_MARGIN_NS
    hours = _hours(project, station, near_start_ns - _USUAL_NS, min(onset_ns + DAY, now_ns))
    days = _by_day([hour for hour in hours if hour.end <= near_start_ns], near_start_ns)
    near = [hour for hour in hours if near_start_ns < hour.end <= onset_ns + _ONSET_MARGIN_NS]
    after = [hour for hour in hours if hour.end > onset_ns]
    return TimingEvidence(
        stamp_step_s=_unusual_step_s(days, near),
        tears_s=_unusual_tears_s(days, after),
        lowest_quality_percent=_fallen_quality(days, after),
        locked_share=_lost_lock(days, after),
    )


_Days = Sequence[Sequence[_Hour]]


def _hours(project: Project, station: str, start_ns: int, end_ns: int) -> list[_Hour]:
    """Those that end in the span. An hour without records says nothing of the clock."""
    within = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns)
    return within.where(col("availability") > 0, station=station).parts(_Hour)


def _length_s(gap: Gap) -> float:
    return (gap.end_ns - gap.start_ns) / SECOND


def _by_day(hours: Iterable[_Hour], end_ns: int) -> _Days:
    """In whole days counted back from `end_ns`, so that each holds a receiver's daily cycle."""
    days: dict[int, list[_Hour]] = defaultdict(list)
    for hour in hours:
        days[(end_ns - hour.end) // DAY].append(hour)
    return list(days.values())


def _usual_size_s(days: _Days, shift_s: Callable[[_Hour], float | None]) -> float:
    """The size of the largest shift on a usual day, or 0 without any earlier day."""
    largest_s = [max(abs(shift_s(hour) or 0) for hour in day) for day in days]
    return median(largest_s) if largest_s else 0


def _usual_lowest(days: _Days, flag: Callable[[_Hour], float | None]) -> float | None:
    """The lowest value on a usual day, or None if no earlier record states any."""
    stated_by_day = [_stated(map(flag, day)) for day in days]
    lowest = [min(stated) for stated in stated_by_day if stated]
    return median(lowest) if lowest else None


def _stated(values: Iterable[float | None]) -> list[float]:
    return [value for value in values if value is not None]


def _unusual_step_s(days: _Days, near: Sequence[_Hour]) -> float | None:
    step_s = max(_stated(hour.largest_step_s for hour in near), key=abs, default=0)
    usual_s = _usual_size_s(days, lambda hour: hour.largest_step_s)
    return step_s if abs(step_s) > max(_LEAST_SHIFT_S, _UNUSUAL_FACTOR * usual_s) else None


def _unusual_tears_s(days: _Days, after: Sequence[_Hour]) -> float | None:
    """Only if most hours tear more than before. A single tear is a step, and is cited as that."""
    if not days or not after:
        return None
    hourly_s = median_low(abs(hour.tear_s) for hour in after)
    if hourly_s <= _UNUSUAL_FACTOR * _usual_size_s(days, lambda hour: hour.tear_s):
        return None
    sums_s: dict[str, float] = defaultdict(float)
    for hour in after:
        sums_s[hour.channel] += hour.tear_s
    tears_s = max(sums_s.values(), key=abs)
    return tears_s if abs(tears_s) > _LEAST_SHIFT_S else None


def _fallen_quality(days: _Days, after: Sequence[_Hour]) -> int | None:
    usual_percent = _usual_lowest(days, lambda hour: hour.timing_quality)
    percents = _stated(hour.timing_quality for hour in after)
    if usual_percent is None or not percents:
        return None
    has_fallen = median_low(percents) <= usual_percent - _LEAST_QUALITY_FALL_PERCENT
    is_poor = min(percents) < _POOR_QUALITY_PERCENT
    return int(min(percents)) if has_fallen and is_poor else None


def _lost_lock(days: _Days, after: Sequence[_Hour]) -> float | None:
    """The share 0, if the clock usually locks in every hour, and most hours since have no lock."""
    usual_share = _usual_lowest(days, lambda hour: hour.locked)
    shares = _stated(hour.locked for hour in after)
    if usual_share and shares and median_low(shares) == 0:
        return 0.0
    return None
