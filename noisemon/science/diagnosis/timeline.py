"""What is believed of each station over time: its faults, and the medium around it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.causes import Cause
from noisemon.times import DAY, LATEST


@dataclass(frozen=True)
class Segment:
    """A span in which one cause held. `end_ns` is None while it lasts.

    `value` is in seconds for a clock, at the onset; in dB for a gain or a response; in km for a
    position; and dv/v for the medium.
    """

    cause: Cause
    onset_ns: int
    onset_sigma_s: float | None
    """None if the cause is as old as the data."""
    value: float = 0.0
    sigma: float = 0.0
    end_ns: int | None = None
    end_sigma_s: float | None = None
    drift_s_per_day: float = 0.0
    drift_sigma_s_per_day: float | None = None
    sudden: bool = False
    """Whether the correlations were seen to change at the onset, from one tick to the next."""
    attributed: bool = True
    """False if the opposite fault of other stations would explain the data as well."""

    @property
    def stop_ns(self) -> int:
        """The end, or the last of all times."""
        return LATEST if self.end_ns is None else self.end_ns

    @property
    def is_inherited(self) -> bool:
        """Whether it is as old as the data."""
        return self.onset_sigma_s is None

    def at(self, time_ns: Array | int) -> Array:
        """The value at some times, whether or not the segment holds then."""
        days = (np.asarray(time_ns) - self.onset_ns) / DAY
        return np.asarray(self.value + self.drift_s_per_day * days)

    def ended(self, end_ns: int, sigma_s: float) -> "Segment":
        """The segment with that end, which is never before its onset."""
        return replace(self, end_ns=max(end_ns, self.onset_ns), end_sigma_s=sigma_s)


class Belief(NamedTuple):
    """The state of the stations at some times. All arrays are (stations, times)."""

    error_s: Array
    sign: Array
    dvv: Array
    gain_db: Array
    kept_out: Array


class Timeline:
    """Each station's segments, oldest first. Those of one cause do not overlap."""

    def __init__(self, stations: int, segments: Mapping[int, Iterable[Segment]] | None = None):
        self.stations = stations
        self.segments = {station: list(own) for station, own in (segments or {}).items()}

    def of(self, station: int, cause: Cause) -> list[Segment]:
        """The station's segments of one cause."""
        return [each for each in self.segments.get(station, ()) if each.cause is cause]

    def ongoing(self, station: int, cause: Cause) -> Segment | None:
        """The station's segment of that cause which has not ended."""
        return next((each for each in self.of(station, cause) if each.end_ns is None), None)

    def all_ongoing(self) -> list[tuple[int, Segment]]:
        """Each segment that has not ended, after its station."""
        return [
            (station, segment)
            for station, own in sorted(self.segments.items())
            for segment in own
            if segment.end_ns is None
        ]

    def put(self, station: int, cause: Cause, segments: Iterable[Segment]) -> None:
        """Replace the station's segments of that cause. Those without length are left out."""
        others = [each for each in self.segments.get(station, ()) if each.cause is not cause]
        lasting = [each for each in segments if each.stop_ns > each.onset_ns]
        self.segments[station] = sorted([*others, *lasting], key=lambda each: each.onset_ns)

    def end(self, station: int, cause: Cause, end_ns: int, sigma_s: float) -> None:
        """From that time on, the cause does not hold."""
        kept = [
            each.ended(end_ns, sigma_s) if each.stop_ns > end_ns else each
            for each in self.of(station, cause)
        ]
        self.put(station, cause, kept)

    def begin(self, station: int, segment: Segment) -> None:
        """From its onset on, the segment takes the place of the others of its cause."""
        self.end(station, segment.cause, segment.onset_ns, segment.onset_sigma_s or 0.0)
        self.put(station, segment.cause, [*self.of(station, segment.cause), segment])

    def errors_s(self, station: int, times_ns: Array) -> Array:
        """The station's clock error at each of the times."""
        return np.asarray(
            Timeline(1, {0: self.of(station, Cause.CLOCK)}).believed(times_ns).error_s[0]
        )

    def clock_breaks_ns(self, station: int) -> list[int]:
        """The times at which the station's clock began or ceased to follow a line."""
        lines = self.of(station, Cause.CLOCK)
        onsets = [each.onset_ns for each in lines if not each.is_inherited]
        return sorted({*onsets, *(each.end_ns for each in lines if each.end_ns is not None)})

    def believed(self, times_ns: Array) -> Belief:
        """The state of every station at each of the times."""
        shape = (self.stations, len(times_ns))
        belief = Belief(
            error_s=np.zeros(shape),
            sign=np.ones(shape, np.float32),
            dvv=np.zeros(shape),
            gain_db=np.zeros(shape, np.float32),
            kept_out=np.zeros(shape, bool),
        )
        values = {Cause.CLOCK: belief.error_s, Cause.MEDIUM: belief.dvv, Cause.GAIN: belief.gain_db}
        for station, own in self.segments.items():
            for segment in own:
                # What is as old as the data holds for all of the first day, wherever they begin.
                has_begun = segment.is_inherited | (segment.onset_ns <= times_ns)
                holds = has_begun & (times_ns < segment.stop_ns)
                if segment.cause in values:
                    values[segment.cause][station, holds] = segment.at(times_ns[holds])
                elif segment.cause is Cause.POLARITY:
                    belief.sign[station, holds] = -1
                else:
                    belief.kept_out[station, holds] = True
        return belief

    def add_throughout(self, station: int, first_ns: int, error_s: float, sigma_s: float) -> None:
        """Add a clock error to all times since the station's first data."""
        lines = self.of(station, Cause.CLOCK)
        moved = [replace(each, value=each.value + error_s, sigma=sigma_s) for each in lines]
        filled = [
            replace(gap, value=error_s, sigma=sigma_s)
            for gap in _gaps(lines, Cause.CLOCK, first_ns)
        ]
        self.put(station, Cause.CLOCK, [*moved, *filled])

    def reverse_throughout(self, station: int, first_ns: int) -> None:
        """Take the station's polarity to have been the opposite at all times."""
        reversals = self.of(station, Cause.POLARITY)
        self.put(station, Cause.POLARITY, _gaps(reversals, Cause.POLARITY, first_ns))


def first_of_run(segments: Sequence[Segment]) -> Segment:
    """The first of the segments that lead up to the last without a gap."""
    first = segments[-1]
    for earlier in segments[-2::-1]:
        if earlier.end_ns != first.onset_ns:
            break
        first = earlier
    return first


def _gaps(segments: list[Segment], cause: Cause, first_ns: int) -> list[Segment]:
    """Segments of that cause for the times since `first_ns` that the given ones leave free."""
    gaps = []
    gap: Segment | None = Segment(cause, first_ns, onset_sigma_s=None)
    for each in segments:
        if gap is not None:
            gaps.append(gap.ended(each.onset_ns, each.onset_sigma_s or 0.0))
        gap = None
        if each.end_ns is not None:
            gap = Segment(cause, each.end_ns, each.end_sigma_s or 0.0, sudden=True)
    return gaps if gap is None else [*gaps, gap]
