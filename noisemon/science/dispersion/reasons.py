"""Why a point of a dispersion curve is rejected."""

from enum import IntEnum


class Reason(IntEnum):
    """Arrays hold these as small integers. Zero means that the point is accepted."""

    ACCEPTED = 0
    NO_SIGNAL = 1
    NO_PEAK = 2
    LOW_SNR = 3
    SECOND_ARRIVAL = 4
    BROKEN_RIDGE = 5
    TOO_CLOSE = 6
    NO_CROSSINGS = 7
    AMBIGUOUS_CYCLE = 8
    UNCERTAIN = 9
    METHODS_DISAGREE = 10
    UNLIKE_NEIGHBOURS = 11
    BEYOND_LAGS = 12
    FAINT = 13


REASONS: tuple[str | None, ...] = (
    None,
    "no energy at this period",
    "no arrival in the velocity window",
    "low SNR",
    "a second arrival interferes",
    "not on a continuous ridge",
    "too few wavelengths",
    "no regular zero crossings",
    "ambiguous cycle",
    "uncertainty too large",
    "FTAN and zero crossings disagree",
    "unlike neighbouring paths",
    "the arrival lies beyond the trace",
    "the ridge is too faint to tell from noise",
)
"""The words for each `Reason`."""
