"""The probability density of many hours' spectra (McNamara and Buland 2004)."""

from dataclasses import dataclass

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array

_PERCENTILES = (10, 50, 90)
"""A quiet, a typical and a noisy hour."""


@dataclass(frozen=True)
class Density:
    """`share` is (periods, powers): the share of hours in each bin of 1 dB around `power_db`.

    `percentiles_db` is (3, periods): the 10th, 50th and 90th. `hours` counts those with a spectrum.
    """

    period_s: Array
    power_db: Array
    share: Array
    percentiles_db: Array
    hours: int


def density(period_s: Array, power_db: Array) -> Density:
    """The probability density of (hours, periods) spectra in dB. Each period's shares sum to 1.

    NaN is left out, and so is a period that has nothing else. Raises `NotEnoughDataError` if that
    leaves nothing.
    """
    known = np.isfinite(power_db)
    if not known.any():
        raise NotEnoughDataError("no hour has a spectrum")
    measured = known.any(axis=0)
    measured_db = power_db[:, measured]
    bins_db, counts = _histograms(measured_db)
    return Density(
        period_s=period_s[measured],
        power_db=bins_db,
        share=counts / counts.sum(axis=1, keepdims=True),
        percentiles_db=np.nanpercentile(measured_db, _PERCENTILES, axis=0),
        hours=int(known.any(axis=1).sum()),
    )


def _histograms(power_db: Array) -> tuple[Array, Array]:
    """The whole decibels that the spectra span, and the (periods, powers) hours nearest to each."""
    known = np.isfinite(power_db)
    _, period_index = np.nonzero(known)
    rounded_db = np.rint(power_db[known]).astype(int)
    bins_db = np.arange(rounded_db.min(), rounded_db.max() + 1)
    counts = np.zeros((power_db.shape[1], len(bins_db)))
    np.add.at(counts, (period_index, rounded_db - bins_db[0]), 1)
    return bins_db.astype(float), counts
