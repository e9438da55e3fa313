"""What the clock job finds: its tables, and each station's present verdict.

A clock error is the stamp minus the true time, so a positive one is late.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer

from noisemon.alerts.lifecycle import Kind
from noisemon.science.diagnosis.causes import Cause
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.store.tables import Table, Time

RULE = "clock"
"""The rule under which the job's alerts are kept."""

KINDS: Mapping[Cause, Kind] = {
    Cause.CLOCK: "clock_error",
    Cause.POLARITY: "polarity",
    Cause.GAIN: "response_change",
    Cause.RESPONSE: "response_change",
    Cause.OBLIQUE: "orientation",
    Cause.POSITION: "position",
    Cause.EXCHANGE: "position",
    Cause.UNEXPLAINED: "unexplained_change",
}
"""The kind of alert that each fault raises."""


class ClockEstimate(NamedTuple):
    """A station's clock error in the rolling stack of `stack_s` seconds that ends at `end`.

    Without an error, `reason` says why there is none.
    """

    station: str
    stack_s: int
    start: Time
    end: Time
    error_s: float | None
    sigma_s: float | None
    pairs: int
    reason: str | None


CLOCK = Table(
    "clock",
    "Each station's clock error (stamp minus true time) over each rolling stack.",
    ClockEstimate,
    key=("station", "stack_s", "end"),
    span=("start", "end"),
    expires=True,
)


class SegmentKind(StrEnum):
    """The kind of fault that a segment of a station's timeline holds."""

    STEP = "step"
    DRIFT = "drift"
    STATIC = "static"
    """A clock error that is as old as the data."""
    REVERSAL = "reversal"
    UNATTRIBUTED = "unattributed"
    """A fault that may as well be its partners' as the station's."""


class ClockSegment(NamedTuple):
    """A stretch of time in which a station's clock followed one wrong line, or it was reversed.

    `end` is None while the fault lasts. `onset_sigma_s` is None where the fault is as old as the
    data, and 0 where a step in the record stamps dates it. `offset_s` is the error at the onset.
    Reversals and unattributed faults have no offset or drift.
    """

    station: str
    kind: SegmentKind
    onset: Time
    onset_sigma_s: float | None = None
    end: Time | None = None
    end_sigma_s: float | None = None
    offset_s: float | None = None
    offset_sigma_s: float | None = None
    drift_s_per_day: float | None = None
    drift_sigma_s_per_day: float | None = None
    reversed: bool = False


SEGMENTS = Table(
    "clock_segments",
    "Each station's faults over time. The error is offset_s + drift_s_per_day * days since onset.",
    ClockSegment,
    key=("station", "onset", "reversed"),
    span=("onset", "end"),
)


def segments_of(project: Project, station: str) -> list[ClockSegment]:
    """The station's faults, oldest first."""
    return project.table(SEGMENTS).where(station=station).order_by("onset").rows()


class StaticEstimate(NamedTuple):
    """A clock error that is older than the station's references, as it was measured at `time`.

    Without an error, `reason` says why there is none.
    """

    station: str
    error_s: float | None
    sigma_s: float | None
    pairs: int
    time: Time
    reason: str | None = None


STATIC = Table(
    "clock_static",
    "Each station's clock error at its first data, from when its waves arrive.",
    StaticEstimate,
    key=("station",),
)


class Diagnosis(NamedTuple):
    """A fault that was alerted. `end` is None while it lasts.

    `value` and `sigma` are in the unit of the alert's value. `probability` is that of this cause at
    this station, and `runner_up` the cause that came nearest.
    """

    station: str
    onset: Time
    end: Time | None
    cause: Cause
    probability: float | None
    value: float | None
    sigma: float | None
    runner_up: Cause | None
    alert_id: int


DIAGNOSES = Table(
    "diagnoses",
    "Each fault that the correlations have shown, with its cause and the cause that came nearest.",
    Diagnosis,
    key=("station", "alert_id", "cause"),
    span=("onset", "end"),
)


class Examination(NamedTuple):
    """The last time that the causes competed for a station's data from `start` to `end`."""

    station: str
    start: Time
    end: Time
    cause: Cause
    probability: float
    runner_up: Cause


EXAMINATIONS = Table(
    "examinations",
    "The cause that won when each station was last examined.",
    Examination,
    key=("station",),
    public=False,
)


@dataclass(frozen=True)
class ClockVerdict:
    """A station's present clock error with its sigma, or else the reason why there is none."""

    error_s: float | None = None
    sigma_s: float | None = None
    reason: str | None = None


def _known_fields(verdict: ClockVerdict) -> dict[str, float | str]:
    return {name: value for name, value in vars(verdict).items() if value is not None}


CLOCK_VERDICTS = State[dict[str, ClockVerdict]](
    "clock_verdicts", dict[str, Annotated[ClockVerdict, PlainSerializer(_known_fields)]], {}
)
"""Each station's verdict at the clock job's last step. Fields that are None are not stored."""


def clock_verdicts(project: Project) -> dict[str, ClockVerdict]:
    """Each station's present verdict. One that the clock job has not yet seen has none."""
    return project.results.db.recall(CLOCK_VERDICTS)
