"""Search for a clock error far beyond the lags, in the stations' series themselves.

The station's series S, filtered by a pair's reference T, predicts the partner's series P:

    Y(t) = sum over lag of T(lag) S(t + lag),   with a positive lag from partner to station.

If the station stamps late by e, that prediction is late by e too. The evidence for e, and its
variance where there is no match, are

    E(e) = sum over pairs and t of Y(t) P(t - e),
    V(e) = k * sum over pairs and t of Y(t)^2 P(t - e)^2.

E is the match of the pairs' correlations, shifted by e, with their references. V allows for the
overlap at each shift, and k for samples and pairs that are not independent. The SNR is E / sqrt(V).
"""

import math
from typing import NamedTuple

import numpy as np
import scipy  # loads its signal processing on first use

from noisemon.science.arrays import TINY, Array
from noisemon.science.diagnosis.far_match import FarMatch
from noisemon.science.diagnosis.far_peak import best_peak, dominant_period_samples
from noisemon.science.filters import delay, running_mean
from noisemon.science.robust import robust_sigma
from noisemon.times import HOUR_S

MAX_ERROR_S = 26 * HOUR_S
"""The span of the world's time zones, from -12 to +14 h. It also holds a date wrong by a day."""

_LEVELLING_PERIODS = 10
"""Series are divided by their rms over this many of the references' dominant periods.

A shorter window would distort the waves, and a longer one would leave a glitch its weight.
"""

_MIN_OVERLAP_SHARE = 0.05
"""A shift is tried if it has this share of the fullest overlap: about an hour of a day.

With less, a few waves decide the evidence, which is then far from Gaussian.
"""


class Series(NamedTuple):
    """Prepared verticals on a common grid, which are zero where they are not `valid`."""

    start_s: float
    """The stamp of the first sample, from any origin that all series share."""
    samples: Array
    valid: Array


class _Scan(NamedTuple):
    """The SNR at consecutive shifts. It is zero at those that have too little overlap."""

    first_shift: int
    """Sample i of the station lies against sample i - shift of the partners."""
    snr: Array
    variance_factor: float
    """k in the module's equation."""


def search_far(
    station: Series,
    partners: Series,
    templates: Array,
    is_station_b: Array,
    rate_hz: float,
    max_error_s: float = MAX_ERROR_S,
) -> FarMatch | None:
    """The station's best clock error, as stamp minus true time, by the module's equations.

    `station` is (times,), and `partners` is (pairs, times) over any span on the same grid.
    `templates` are the denoised references as (pairs, lags), with a positive lag from A to B.
    Each pair counts by its template's size, so they must be on the scale of the pairs' noise.
    `is_station_b` is (pairs,), and says which end of each pair the station is.

    Errors up to +-`max_error_s` are tried, where the series overlap. None means that none do.
    """
    if not (templates.any() and station.valid.any() and partners.valid.any()):
        return None
    towards_station = np.where(is_station_b[:, None], templates, templates[:, ::-1])
    towards_station = (towards_station / np.abs(templates).max()).astype(np.float32)
    width = round(_LEVELLING_PERIODS * dominant_period_samples(towards_station))
    own = _levelled(station.samples, station.valid, width)
    predicted = [scipy.signal.correlate(own, each, "same", "fft") for each in towards_station]
    rows = zip(partners.samples, partners.valid, strict=True)
    recorded = [_levelled(samples, valid, width) for samples, valid in rows]

    # At this shift, samples with the same stamp lie against each other.
    no_error_shift = round((partners.start_s - station.start_s) * rate_hz)
    scan = _scan(predicted, recorded, no_error_shift, reach=round(max_error_s * rate_hz))
    if scan is None:
        return None
    peak = best_peak(scan.snr, towards_station)
    shift = scan.first_shift + peak.place
    products = peak.sign * _products(predicted, recorded, shift)
    pair_evidence = products.sum(axis=1, dtype=float)
    error_samples = shift - no_error_shift
    max_lag_samples = templates.shape[1] // 2
    zero_crossings = np.count_nonzero(np.diff(scan.snr > 0))
    return FarMatch(
        error_s=error_samples / rate_hz,
        sign=peak.sign,
        snr=peak.snr,
        other_sign_snr=peak.other_sign_snr,
        rival_snr=peak.rival_snr,
        pair_shares=pair_evidence / (pair_evidence.sum() + TINY),
        without_best_pair_snr=_without_best_pair_snr(products, scan.variance_factor),
        weaker_half_snr=_weaker_half_snr(products, scan.variance_factor),
        independent_shifts=max(int(zero_crossings), 1),
        is_beyond_lags=abs(error_samples) > max_lag_samples,
    )


def _levelled(samples: Array, valid: Array, width: int) -> Array:
    """A series over its running rms, so that an earthquake counts for no more than its duration.

    A profile's own normalisation may be none, and then the samples are in m/s.
    """
    scaled = samples / max(float(np.abs(samples).max()), TINY)
    valid_share = running_mean(valid.astype(np.float32), width)
    power = running_mean(np.square(scaled), width) / (valid_share + TINY)
    return np.asarray(scaled / np.sqrt(power + TINY), np.float32)


def _scan(predicted: list[Array], recorded: list[Array], centre: int, reach: int) -> _Scan | None:
    """The SNR at the shifts within `reach` samples of `centre`, or None if none has an overlap."""
    # A full correlation begins at the shift where the partners' last sample meets the first.
    lowest_shift = 1 - len(recorded[0])
    first_shift = max(centre - reach, lowest_shift)
    last_shift = min(centre + reach, len(predicted[0]) - 1)
    if first_shift >= last_shift:
        return None
    tried = slice(first_shift - lowest_shift, last_shift - lowest_shift + 1)
    evidence = np.zeros(last_shift - first_shift + 1, np.float32)
    variance = np.zeros_like(evidence)
    fullest_anywhere = 0.0
    for prediction, partner in zip(predicted, recorded, strict=True):
        evidence += scipy.signal.correlate(prediction, partner, method="fft")[tried]
        pair_variance = scipy.signal.correlate(prediction**2, partner**2, method="fft")
        variance += pair_variance[tried]
        fullest_anywhere = max(fullest_anywhere, float(pair_variance.max()))

    # Where the data meet only beyond the reach, the variance within it is all rounding error.
    overlaps = variance > _MIN_OVERLAP_SHARE * max(float(variance.max()), fullest_anywhere)
    if not overlaps.any():
        return None
    snr = np.zeros_like(evidence)
    snr[overlaps] = evidence[overlaps] / np.sqrt(variance[overlaps])
    # Nearly all shifts are wrong, so their scatter is that of noise.
    sigma = float(robust_sigma(snr[overlaps])) + TINY
    return _Scan(first_shift, snr / sigma, variance_factor=sigma**2)


def _products(predicted: list[Array], recorded: list[Array], shift: float) -> Array:
    """The terms Y(t) P(t - e) of the evidence at one shift, as (pairs, common times)."""
    whole_shift = round(shift)
    first = max(whole_shift, 0)
    stop = min(len(predicted[0]), len(recorded[0]) + whole_shift)
    rows = []
    for prediction, partner in zip(predicted, recorded, strict=True):
        moved = delay(prediction, rate_hz=1, delay_s=whole_shift - shift)
        rows.append(moved[first:stop] * partner[first - whole_shift : stop - whole_shift])
    return np.array(rows)


def _snr_of(products: Array, variance_factor: float) -> float:
    """E / sqrt(V) of any part of the terms."""
    variance = variance_factor * np.square(products).sum(dtype=float)
    return float(products.sum(dtype=float) / math.sqrt(variance + TINY))


def _without_best_pair_snr(products: Array, variance_factor: float) -> float:
    """The lowest SNR that is left when one pair is taken out."""
    return min(
        _snr_of(np.delete(products, row, axis=0), variance_factor) for row in range(len(products))
    )


def _weaker_half_snr(products: Array, variance_factor: float) -> float:
    """The lower SNR of two halves of the time. They have equal variance, whatever the gaps."""
    variance_so_far = np.cumsum(np.square(products).sum(axis=0), dtype=float)
    middle = int(np.searchsorted(variance_so_far, variance_so_far[-1] / 2))
    halves = np.split(products, [middle], axis=1)
    return min(_snr_of(half, variance_factor) for half in halves)
