"""What is said of a station's inherited faults."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

PROBABLE = 0.5
"""A cause above this probability outweighs all others together."""


class Cause(StrEnum):
    """The explanations that compete for a station's pairs."""

    HEALTHY = "healthy"
    CLOCK = "clock"
    POLARITY = "polarity"
    POSITION = "position"


@dataclass(frozen=True)
class Inherited:
    """One station's static clock error, and how probable each cause is."""

    station: int
    pairs: int
    """How many of its pairs were used."""
    probabilities: Mapping[Cause, float]
    """Of every cause. What they lack of 1 is the probability that none fits."""
    error_s: float | None = None
    """Stamp minus true time."""
    sigma_s: float | None = None
    reason: str | None = None
    """Why there is no `error_s`; None when there is one."""
    east_km: float | None = None
    """Of the true place from the stated one. It is given only where the position is wrong."""
    north_km: float | None = None
    position_sigma_km: float | None = None
    """Along the direction in which the place is least certain."""
