"""Clock monitoring."""

from datetime import date, datetime
from typing import Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PositiveFloat,
    PositiveInt,
    StrictFloat,
    field_validator,
    model_validator,
)

from noisemon.settings.section import Section, StationCode
from noisemon.times import EARLIEST, LATEST, from_datetime


def _as_moment(value: Any) -> datetime:
    """Only ISO 8601 is read, since pydantic would take 20240301 for seconds since 1970."""
    text = value.isoformat() if isinstance(value, date) else value
    try:
        return datetime.fromisoformat(text.strip())
    except (AttributeError, ValueError):
        raise ValueError("give a time like 2015-10-05T06:00:00Z") from None


def _checked_year(moment: datetime) -> datetime:
    if not EARLIEST < from_datetime(moment) < LATEST:
        raise ValueError(f"the year {moment.year} is out of range")
    return moment


_Moment = Annotated[datetime, BeforeValidator(_as_moment), AfterValidator(_checked_year)]


class Synchronisation(Section):
    """[clock.synchronised."NET.STA"]: what is known of a clock that runs without GPS."""

    at: _Moment
    """When the clock was set to true time."""
    skew_s: StrictFloat | None = None
    """Its stamp minus true time, as measured at recovery."""
    skew_at: _Moment | None = None
    """When the skew was measured."""

    @model_validator(mode="after")
    def _check_skew(self) -> Self:
        if self.skew_s is not None and self.skew_at is None:
            raise ValueError("skew_s needs skew_at, the time at which it was measured")
        if self.skew_at_ns is not None and self.skew_at_ns <= self.at_ns:
            raise ValueError("skew_at must be later than at, when the clock was synchronised")
        return self

    @property
    def at_ns(self) -> int:
        """`at` in nanoseconds."""
        return from_datetime(self.at)

    @property
    def skew_at_ns(self) -> int | None:
        """`skew_at` in nanoseconds."""
        return None if self.skew_at is None else from_datetime(self.skew_at)


class ClockSettings(Section):
    """[clock]: the faults that correlations reveal: clocks, orientation and velocity change."""

    threshold_s: PositiveFloat = 0.2
    """Alert when an error is larger than this, and significant."""
    trusted: list[StationCode] = Field(default_factory=list)
    """Stations whose clocks are known to be right. Otherwise the majority is taken to be."""
    synchronised: dict[StationCode, Synchronisation] = Field(default_factory=dict)
    """Clocks that run without GPS, each as a table [clock.synchronised."NET.STA"]. `at` is when it
    was set. `skew_s` (stamp minus true time) and `skew_at` may give what was found at recovery."""
    neighbours: PositiveInt = 10
    """How many of a station's nearest pairs bear witness on it."""
    correct: bool = True
    """Correct the stacks for the faults that are found."""
    orientation_deg: PositiveFloat = 10
    """Alert when the horizontals are turned by more than this, and significantly."""
    velocity_change: PositiveFloat = 0.001
    """Alert when dv/v at a station exceeds this fraction, and significantly."""

    @field_validator("synchronised", mode="before")
    @classmethod
    def _check_quotes(cls, tables: Any) -> Any:
        """TOML reads NET.STA without quotes as a table STA inside a table NET."""
        if isinstance(tables, dict):
            for code in tables:
                if "." not in code:
                    raise ValueError(
                        f'{code!r} is not a station; write [clock.synchronised."NET.STA"], '
                        "with the quotes"
                    )
        return tables

    @model_validator(mode="after")
    def _check_trusted(self) -> Self:
        both = sorted(self.synchronised.keys() & set(self.trusted))
        if both:
            raise ValueError(
                f"{', '.join(both)} cannot be both trusted and synchronised, "
                "since a clock without GPS may drift"
            )
        return self
