"""The best peak in the SNR of a match with references, as a function of the shift."""

import math
from typing import NamedTuple

import numpy as np
import scipy  # loads its signal processing on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import analytic, delay

_PEAK_PERIODS = 4
"""A peak rings for this many dominant periods on each side, if its band is a quarter as wide as
its frequency, like that of the secondary microseism."""

_OVERSAMPLING = 64
"""The peak is placed to this fraction of a sample, which is under 3 degrees at any frequency."""

_REVERSAL_ODDS = 0.1
"""The prior odds that a jump comes with a reversal, which takes a second mistake at one visit.

They decide only where a narrow band makes a reversal look like a shift of half a period.
"""


class Peak(NamedTuple):
    """`place` is an index with a fraction. The other fields are those of `FarMatch`."""

    place: float
    sign: int
    snr: float
    other_sign_snr: float
    rival_snr: float


def dominant_period_samples(templates: Array) -> float:
    """One over the mean frequency of the power of (pairs, lags) templates."""
    power = np.square(np.abs(scipy.fft.rfft(templates))).sum(axis=0)
    cycles_per_sample = scipy.fft.rfftfreq(templates.shape[1])
    return float(power.sum() / (power @ cycles_per_sample))


def best_peak(snr: Array, templates: Array) -> Peak:
    """The highest peak of either sign in the (shifts,) SNR of a match with these templates."""
    half_width = math.ceil(_PEAK_PERIODS * dominant_period_samples(templates))
    # A crest can fall between samples, but the envelope is smooth.
    summit = int(np.abs(analytic(snr)).argmax())
    near = slice(max(summit - half_width, 0), summit + half_width + 1)
    fine = scipy.signal.resample(snr[near], _OVERSAMPLING * len(snr[near]))
    fine = fine[: 1 - _OVERSAMPLING]  # What follows the last sample leads round to the first.

    # The logarithm of a peak's likelihood over that of noise is SNR^2 / 2.
    reversal_log_odds = (fine.min() ** 2 - fine.max() ** 2) / 2 + math.log(_REVERSAL_ODDS)
    sign = -1 if reversal_log_odds > 0 else 1
    fine *= sign
    place = near.start + int(fine.argmax()) / _OVERSAMPLING
    height = float(fine.max())

    unexplained = snr - sign * height * _perfect_match(templates, place, len(snr))
    rivals = np.abs(analytic(unexplained))
    rivals[near] = 0
    return Peak(
        place=place,
        sign=sign,
        snr=height,
        other_sign_snr=float(-fine.min()),
        rival_snr=float(rivals.max()),
    )


def _perfect_match(templates: Array, place: float, length: int) -> Array:
    """The SNR at `length` shifts of a match without noise, whose peak of 1 is at `place`.

    That is the sum of the templates' autocorrelations. It has side lobes of up to a half, where
    one side of a reference meets the other.
    """
    shape = np.sum([scipy.signal.correlate(each, each) for each in templates], axis=0)
    nearest = round(place)
    shape = delay(shape / shape.max(), rate_hz=1, delay_s=place - nearest)
    margin = len(shape) // 2
    padded = np.zeros(length + 2 * margin, np.float32)
    padded[nearest : nearest + len(shape)] = shape
    return padded[margin : margin + length]
