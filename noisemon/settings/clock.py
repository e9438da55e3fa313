"""Clock monitoring."""

from pydantic import Field, PositiveFloat, PositiveInt

from noisemon.settings.section import Section, StationCode


class ClockSettings(Section):
    """[clock]: the faults that correlations reveal: clocks, orientation and velocity change."""

    threshold_s: PositiveFloat = 0.2
    """Alert when an error is larger than this, and significant."""
    trusted: list[StationCode] = Field(default_factory=list)
    """Stations whose clocks are known to be right. Otherwise the majority is taken to be."""
    neighbours: PositiveInt = 10
    """How many of a station's nearest pairs bear witness on it."""
    correct: bool = True
    """Correct the stacks for the faults that are found."""
    orientation_deg: PositiveFloat = 10
    """Alert when the horizontals are turned by more than this, and significantly."""
    velocity_change: PositiveFloat = 0.001
    """Alert when dv/v at a station exceeds this fraction, and significantly."""
