"""What a planted fault is, and which alert it calls for.

Throughout the drill, a time is in seconds since the midnight at which the records start.
"""

from dataclasses import dataclass
from enum import StrEnum

from noisemon.times import DAY_S

DAYS = 26
"""The length of a drill: about two weeks to learn the network, and ten days or more of fault."""

END_S = DAYS * DAY_S


class Kind(StrEnum):
    """The kinds of alert that the drill scores or counts, as `noisemon show alerts` names them."""

    CLOCK_ERROR = "clock_error"
    POLARITY = "polarity"
    ORIENTATION = "orientation"
    RESPONSE_CHANGE = "response_change"
    POSITION = "position"
    UNEXPLAINED_CHANGE = "unexplained_change"
    VELOCITY_CHANGE = "velocity_change"
    NOISE_LEVEL = "noise_level"
    ONL_CHANGE = "onl_change"


@dataclass(frozen=True, kw_only=True)
class Fault:
    """One thing that is wrong with every channel of a station, or of the whole network."""

    station: str | None
    """NET.STA, or None for all stations."""
    kinds: tuple[Kind, ...]
    """An alert of any of these kinds is the right one."""
    allowed_h: float
    """How long after the onset that alert may come."""
    onset_s: float
    end_s: float = END_S
    offset_s: float = 0.0
    """The clock error at the onset."""
    drift: float = 0.0
    """The growth of the clock error, in seconds per second."""
    gain: float = 1.0
    """The factor on the samples, which is -1 for a reversal."""
    highpass_hz: float | None = None
    """The corner of a sensor that has taken the place of the broadband one."""
    added_noise: float = 0.0
    """The amplitude of noise that no other station records, relative to the records."""
    records_from: str | None = None
    """The station whose records arrive under this station's name."""

    @property
    def is_mended(self) -> bool:
        """Whether the fault ends before the records do."""
        return self.end_s < END_S

    def clock_error_s(self, time_s: float) -> float:
        """The stamp minus the true time, at a true time within the fault."""
        return self.offset_s + self.drift * (time_s - self.onset_s)
