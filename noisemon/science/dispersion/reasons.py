"""Why a point of a dispersion curve is rejected."""

from collections.abc import Sequence
from enum import IntEnum
from typing import TypeAlias

import numpy as np

from noisemon.science.arrays import Array


class Reason(IntEnum):
    """Arrays hold these as small integers. They are stored, so a number never changes meaning."""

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


_WORDS = {
    Reason.ACCEPTED: None,
    Reason.NO_SIGNAL: "no energy at this period",
    Reason.NO_PEAK: "no arrival in the velocity window",
    Reason.LOW_SNR: "low SNR",
    Reason.SECOND_ARRIVAL: "a second arrival interferes",
    Reason.BROKEN_RIDGE: "not on a continuous ridge",
    Reason.TOO_CLOSE: "too few wavelengths",
    Reason.NO_CROSSINGS: "no regular zero crossings",
    Reason.AMBIGUOUS_CYCLE: "ambiguous cycle",
    Reason.UNCERTAIN: "uncertainty too large",
    Reason.METHODS_DISAGREE: "FTAN and zero crossings disagree",
    Reason.UNLIKE_NEIGHBOURS: "unlike neighbouring paths",
    Reason.BEYOND_LAGS: "the arrival lies beyond the trace",
    Reason.FAINT: "the ridge is too faint to tell from noise",
}

REASONS: tuple[str | None, ...] = tuple(_WORDS[reason] for reason in Reason)
"""The words for each `Reason`, indexed by its number. An accepted point has None."""

Fault: TypeAlias = tuple[Array, Reason | Array]
"""Which points fail a check, and the reason to give them: one for all, or one for each."""


def first_reason(faults: Sequence[Fault]) -> Array:
    """For each point, the reason of the first fault that it has, or else `Reason.ACCEPTED`."""
    failed = [where for where, _ in faults]
    reasons = [reason for _, reason in faults]
    return np.select(failed, reasons, Reason.ACCEPTED)
