"""Latency, continuity and timing quality of one stream, record by record."""

from dataclasses import dataclass

from noisemon.formats.arrivals import Arrival
from noisemon.formats.records import LOCKED, NO_QUALITY
from noisemon.times import SECOND

_STAMP_RESOLUTION_S = 2e-4


@dataclass
class StreamStatistics:
    """A row of the streams table. Times are in nanoseconds.

    A stamp within half a sample of where it is due is a tear, and `tear_s` is their signed sum.
    A later one leaves a gap. An earlier one overlaps, unless it is wholly in the past and late.
    """

    channel: str
    newest: int | None = None
    received: int | None = None
    latency_s: float | None = None
    record_s: float = 0.0
    records: int = 0
    duplicates: int = 0
    skipped: int = 0
    late: int = 0
    gaps: int = 0
    gap_s: float = 0.0
    overlaps: int = 0
    overlap_s: float = 0.0
    tears: int = 0
    tear_s: float = 0.0
    timing_quality: int | None = None
    clock_locked: bool | None = None
    wild: int = 0
    wild_stamp: int | None = None
    wild_received: int | None = None

    def count_wild(self, record: Arrival, wall_ns: int) -> None:
        self.records += 1
        self.wild += 1
        self.wild_stamp, self.wild_received = record.start_ns, wall_ns

    def count(self, record: Arrival, wall_ns: int) -> None:
        self.records += 1
        self.received = wall_ns
        length_s = (record.end_ns - record.start_ns) / SECOND
        if self.newest is not None and record.end_ns <= self.newest:
            self.late += 1
            self.gap_s = max(self.gap_s - length_s, 0.0)
            return
        if self.newest is not None:
            self._count_step((record.start_ns - self.newest) / SECOND, 0.5 / record.rate_hz)
        self.newest, self.record_s = record.end_ns, max(length_s, 0.9 * self.record_s)
        self.latency_s = (wall_ns - record.end_ns) / SECOND
        self.timing_quality = None if record.quality == NO_QUALITY else record.quality
        if record.flags & LOCKED or self.clock_locked is not None:  # many never set the flag
            self.clock_locked = bool(record.flags & LOCKED)

    def _count_step(self, step_s: float, half_sample_s: float) -> None:
        if step_s > half_sample_s:
            self.gaps, self.gap_s = self.gaps + 1, self.gap_s + step_s
        elif step_s < -half_sample_s:
            self.overlaps, self.overlap_s = self.overlaps + 1, self.overlap_s - step_s
        else:
            self.tears += abs(step_s) > _STAMP_RESOLUTION_S
            self.tear_s += step_s
