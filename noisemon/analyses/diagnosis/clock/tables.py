"""The tables of the clock job."""

from typing import NamedTuple

from noisemon.store.tables import Table, Time

UNATTRIBUTED = "unattributed"
"""The kind of a segment that may as well be its partners' fault as the station's."""


class ClockRow(NamedTuple):
    station: str
    stack_s: int
    start: Time | None
    end: Time
    error_s: float | None
    sigma_s: float | None
    pairs: int | None
    reason: str | None


CLOCK = Table(
    "clock",
    "Each station's clock error (stamp minus true time) over each rolling stack.",
    ClockRow,
    key=("station", "stack_s", "end"),
    span=("start", "end"),
    expires=True,
)


class ClockSegmentRow(NamedTuple):
    station: str
    kind: str | None
    onset: Time
    onset_sigma_s: float | None
    end: Time | None
    end_sigma_s: float | None
    offset_s: float | None
    offset_sigma_s: float | None
    drift_s_per_day: float | None
    drift_sigma_s_per_day: float | None
    reversed: bool


SEGMENTS = Table(
    "clock_segments",
    "Each station's faults over time. The error is offset_s + drift_s_per_day * days since onset.",
    ClockSegmentRow,
    key=("station", "onset", "reversed"),
    span=("onset", "end"),
)


class ClockStaticRow(NamedTuple):
    station: str
    error_s: float | None
    sigma_s: float | None
    pairs: int | None
    time: Time | None


STATIC = Table(
    "clock_static",
    "Each station's clock error within its reference, from the symmetry of the two sides.",
    ClockStaticRow,
    key=("station",),
)
