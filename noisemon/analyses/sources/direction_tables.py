"""The tables of the noise's strength by azimuth, and of the azimuth at which it is strongest."""

from enum import StrEnum
from typing import NamedTuple

from noisemon.analyses.sources.gathers import Wave
from noisemon.store.tables import Table, Time


class StackKind(StrEnum):
    """The stack that a row was measured on."""

    DAY = "day"
    """One UTC day of the main profile, or as much of it as has passed."""
    TOTAL = "total"


class AzimuthStrength(NamedTuple):
    """The noise from one azimuth, as the amplitude that it would give a pair of 100 km."""

    start: Time
    end: Time | None
    """None only for the total stack of a profile that has no data time yet."""
    period_min_s: float
    period_max_s: float
    azimuth_deg: float
    strength: float | None
    sigma: float | None
    wave: Wave
    stack: StackKind
    profile: str


SOURCES = Table(
    "sources",
    "The strength of the noise by the azimuth that it comes from, for each day and in total.",
    AzimuthStrength,
    key=("end", "stack", "profile", "wave", "period_min_s", "period_max_s", "azimuth_deg"),
    span=("start", "end"),
    expires=True,
)


class NoiseDirection(NamedTuple):
    """The peak and the mean of one curve of strength by azimuth.

    With a `reason`, the azimuth and its sigma are None. So are the other measurements, if there
    were too few pairs for any curve.
    """

    start: Time
    end: Time | None
    period_min_s: float
    period_max_s: float
    azimuth_deg: float | None
    sigma_deg: float | None
    contrast: float | None
    """The peak over the mean."""
    mean_strength: float | None
    mean_sigma: float | None
    gap_deg: float | None
    """The widest sector that no pair points into."""
    pairs: int | None
    wave: Wave
    stack: StackKind
    profile: str
    reason: str | None


DIRECTIONS = Table(
    "noise_direction",
    "The azimuth from which the noise is strongest and its mean strength, by day and in total.",
    NoiseDirection,
    key=("end", "stack", "profile", "wave", "period_min_s", "period_max_s"),
    span=("start", "end"),
)
