"""What the correlations say of each station's clock, polarity and orientation."""

from typing import TYPE_CHECKING

from noisemon.analyses.diagnosis.clock.tables import (
    CLOCK,
    CLOCK_VERDICTS,
    DIAGNOSES,
    EXAMINATIONS,
    SEGMENTS,
    STATIC,
    ClockEstimate,
    ClockSegment,
    ClockVerdict,
    Diagnosis,
    Examination,
    SegmentKind,
    StaticEstimate,
    clock_verdicts,
    segments_of,
)
from noisemon.analyses.diagnosis.drift_table import DRIFT, ClockDrift

__all__ = [
    "CLOCK",
    "CLOCK_VERDICTS",
    "DIAGNOSES",
    "DRIFT",
    "EXAMINATIONS",
    "SEGMENTS",
    "STATIC",
    "ClockDrift",
    "ClockEstimate",
    "ClockSegment",
    "ClockVerdict",
    "Diagnosis",
    "Examination",
    "SegmentKind",
    "StaticEstimate",
    "Watch",
    "clock_verdicts",
    "segments_of",
]

if TYPE_CHECKING:
    from noisemon.analyses.diagnosis.clock.watch import Watch
else:

    def __getattr__(name: str) -> type:
        """`Watch` needs scipy, which `noisemon status` must not wait for, so it loads on demand."""
        if name != "Watch":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from noisemon.analyses.diagnosis.clock.watch import Watch

        return Watch
