"""The round periods at which curves are reported."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.filters import Band

PERIODS_OF_A_DECADE = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
"""Round numbers that are about evenly spaced in ln(period)."""

DECADES = range(-3, 4)
PERIOD_DECIMALS = 6
"""The standard periods run from 1 ms to 9,000 s, and are rounded so that they print as written."""

BAND_SLACK = (0.999, 1.001)
"""Factors on a band's two ends, so that rounding does not lose a period that lies on one."""


def standard_periods(band_s: Band) -> Array:
    """The ascending (periods,) round periods in seconds within the band, 16 to a decade."""
    periods = []
    for decade in DECADES:
        periods += [round(each * 10.0**decade, PERIOD_DECIMALS) for each in PERIODS_OF_A_DECADE]
    period_s = np.array(periods)
    return np.asarray(period_s[within_band(period_s, band_s)])


def within_band(period_s: Array, band_s: Band) -> Array:
    """Which periods lie in the band, or on its ends."""
    short_s = BAND_SLACK[0] * band_s[0]
    long_s = BAND_SLACK[1] * band_s[1]
    return np.asarray((period_s >= short_s) & (period_s <= long_s))
