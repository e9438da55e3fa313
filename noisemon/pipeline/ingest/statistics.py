"""Latency, continuity and timing quality of one stream, record by record."""

from dataclasses import dataclass

from noisemon.formats.received import ReceivedRecord
from noisemon.formats.records import LOCKED, NO_QUALITY
from noisemon.store.streams import StreamRow
from noisemon.times import SECOND

STAMP_ROUNDING_S = 2e-4
"""SEED 2.4 stamps count in 0.1 ms, so rounding alone can put two of them this far out of step."""

RECORD_LENGTH_DECAY = 0.9
"""Compression varies a record's length. With each shorter one, the longest fades by this factor."""


@dataclass
class StreamStatistics:
    """A row of the streams table while it is being counted up. `StreamRow` explains the fields."""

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

    @staticmethod
    def from_row(row: StreamRow) -> "StreamStatistics":
        """Go on counting from what was stored."""
        return StreamStatistics(**row._asdict())

    def to_row(self) -> StreamRow:
        """The counts as they are stored. The fields of both types are in the same order."""
        return StreamRow._make(vars(self).values())

    def count_wild(self, record: ReceivedRecord, wall_ns: int) -> None:
        """Count a record whose stamp is not credible, and so says nothing of continuity."""
        self.records += 1
        self.wild += 1
        self.wild_stamp = record.start_ns
        self.wild_received = wall_ns

    def count(self, record: ReceivedRecord, wall_ns: int) -> None:
        """Count a new record with a credible stamp, which came at `wall_ns`."""
        self.records += 1
        self.received = wall_ns
        length_s = (record.end_ns - record.start_ns) / SECOND
        if self.newest is not None:
            if record.end_ns <= self.newest:
                self.late += 1
                self.gap_s = max(self.gap_s - length_s, 0.0)
                return
            step_s = (record.start_ns - self.newest) / SECOND
            self._count_step(step_s, half_sample_s=0.5 / record.rate_hz)
        self.newest = record.end_ns
        self.record_s = max(length_s, RECORD_LENGTH_DECAY * self.record_s)
        self.latency_s = (wall_ns - record.end_ns) / SECOND
        self.timing_quality = None if record.quality == NO_QUALITY else record.quality
        # Many loggers never set the flag, so its absence means something only once it was seen.
        if record.flags & LOCKED or self.clock_locked is not None:
            self.clock_locked = bool(record.flags & LOCKED)

    def _count_step(self, step_s: float, half_sample_s: float) -> None:
        """`step_s` is how much later a record starts than the one before it ended."""
        if step_s > half_sample_s:
            self.gaps += 1
            self.gap_s += step_s
        elif step_s < -half_sample_s:
            self.overlaps += 1
            self.overlap_s -= step_s
        else:
            self.tear_s += step_s
            if abs(step_s) > STAMP_ROUNDING_S:
                self.tears += 1
