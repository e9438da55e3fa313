"""Hourly power spectra and their probability density (McNamara and Buland 2004).

The recipe is that of ObsPy's PPSD: Welch's mean over detrended, tapered segments of up to a
quarter of an hour, then the mean of the decibels across an octave. All channels share one grid of
periods, `2 ** (step / 4)` seconds.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.runs import Run
from noisemon.science.sensors import Response

STEPS_PER_OCTAVE = 4
_HALF_OCTAVE = STEPS_PER_OCTAVE // 2
_LONGEST_SEGMENT_S = 900
_LEAST_SEGMENT_SAMPLES = 16
_LEAST_COVERED_S = 1800
_TAPERED_SHARE = 0.1

# Peterson (1993), tables 3 and 4: from each period on, dB = A + B log10(period).
_LOW_MODEL = (
    (0.10, -162.36, 5.64), (0.17, -166.70, 0.00), (0.40, -170.00, -8.30), (0.80, -166.40, 28.90),
    (1.24, -168.60, 52.48), (2.40, -159.98, 29.81), (4.30, -141.10, 0.00), (5.00, -71.36, -99.77),
    (6.00, -97.26, -66.49), (10.0, -132.18, -31.57), (12.0, -205.27, 36.16),
    (15.6, -37.65, -104.33), (21.9, -114.37, -47.10), (31.6, -160.58, -16.28),
    (45.0, -187.50, 0.00), (70.0, -216.47, 15.70), (101.0, -185.00, 0.00), (154.0, -168.34, -7.61),
    (328.0, -217.43, 11.90), (600.0, -258.28, 26.60), (10_000.0, -346.88, 48.75),
)  # fmt: skip
_HIGH_MODEL = (
    (0.10, -108.73, -17.23), (0.22, -150.34, -80.50), (0.32, -122.31, -23.87),
    (0.80, -116.85, 32.51), (3.80, -108.48, 18.08), (4.60, -74.66, -32.95), (6.30, 0.66, -127.18),
    (7.90, -93.37, -22.42), (15.4, 73.54, -162.98), (20.0, -151.52, 10.01), (354.8, -206.66, 31.63),
)  # fmt: skip


def periods_of(steps: ArrayLike) -> Array:
    """The periods in seconds at steps of the grid."""
    return np.asarray(2.0 ** (np.asarray(steps) / STEPS_PER_OCTAVE))


@dataclass(frozen=True)
class PowerSpectrum:
    """`power_db[k]` is the mean over the octave around step `first_step + k` of the grid."""

    first_step: int
    power_db: Array

    @property
    def period_s(self) -> Array:
        return periods_of(self.first_step + np.arange(len(self.power_db)))


def power_spectrum(runs: Sequence[Run], response: Response | None = None) -> PowerSpectrum:
    """The one-sided density of about an hour, in dB of 1 (m/s^2)^2/Hz.

    Without a response it is in dB of 1 count^2/Hz. No segment spans a gap, and the runs that
    can hold a segment must add up to half an hour.
    """
    if not runs:
        raise NotEnoughDataError("no samples")
    rate_hz = float(f"{max(runs, key=lambda run: len(run.samples)).rate_hz:.4g}")
    if _LONGEST_SEGMENT_S * rate_hz < _LEAST_SEGMENT_SAMPLES:
        raise NotEnoughDataError("too few samples in an hour")
    plan = _plan(rate_hz)
    usable = [
        run.samples
        for run in runs
        if len(run.samples) >= plan.size and abs(run.rate_hz / rate_hz - 1) < 0.01
    ]
    if sum(map(len, usable)) < _LEAST_COVERED_S * rate_hz:
        raise NotEnoughDataError("under half an hour in unbroken stretches")
    power_db = plan.smoothed_db(_welch(usable, plan))
    if response is not None:
        power_db -= _response_db(response, rate_hz)
    return PowerSpectrum(int(plan.steps[0]), power_db)


class _Plan:
    """What all spectra at one sample rate share."""

    def __init__(self, rate_hz: float) -> None:
        self.size = size = 2 ** int(np.log2(_LONGEST_SEGMENT_S * rate_hz))
        self.frequency_hz = fft.rfftfreq(size, 1 / rate_hz)
        from_edge = np.minimum(np.arange(size), np.arange(size)[::-1]) / (_TAPERED_SHARE * size - 1)
        self.taper = (np.sin(np.pi / 2 * np.minimum(from_edge, 1)) ** 2).astype(np.float32)
        self.scale = 2 / rate_hz / float(np.square(self.taper, dtype=float).sum())
        trends = np.array([np.ones(size), np.linspace(-1, 1, size)])
        self.trends = (trends / np.linalg.norm(trends, axis=1, keepdims=True)).astype(np.float32)
        first, last = STEPS_PER_OCTAVE * np.log2(np.array([2, size / 2]) / rate_hz)
        self.steps = np.arange(np.ceil(first - 1e-2) + _HALF_OCTAVE, last + 1e-2 - _HALF_OCTAVE)
        low, high = (size / rate_hz / periods_of(self.steps + k * _HALF_OCTAVE) for k in (1, -1))
        self._first = np.ceil(low - 1e-6).astype(int)
        self._stop = np.minimum(np.ceil(high - 1e-6).astype(int), size // 2)  # octaves share no bin

    def smoothed_db(self, power: Array) -> Array:
        sums = np.append(0, np.cumsum(np.log10(np.maximum(power, 1e-300))))
        return np.asarray(10 * (sums[self._stop] - sums[self._first]) / (self._stop - self._first))


_plan = lru_cache(maxsize=32)(_Plan)


@lru_cache(maxsize=8192)
def _response_db(response: Response, rate_hz: float) -> Array:
    """In counts per m/s^2. A mean of decibels is linear, so this is smoothed on its own."""
    plan = _plan(rate_hz)
    frequency_hz = np.maximum(plan.frequency_hz, plan.frequency_hz[1])
    amplitude = np.interp(frequency_hz, response.frequency_hz, response.amplitude)
    return plan.smoothed_db((amplitude / (2 * np.pi * frequency_hz)) ** 2)


def _welch(stretches: Sequence[Array], plan: _Plan) -> Array:
    total, count = np.zeros(plan.size // 2 + 1), 0
    for samples in stretches:
        low, high = float(samples.min()), float(samples.max())
        swing = high - low or 1.0  # samples in m/s would underflow when squared in float32
        scaled = ((samples - (low + high) / 2) * (1 / swing)).astype(np.float32)
        segments = sliding_window_view(scaled, plan.size)[:: plan.size // 4].copy()
        segments -= segments @ plan.trends.T @ plan.trends
        segments *= plan.taper
        parts = fft.rfft(segments, overwrite_x=True).view(np.float32)
        squares = np.einsum("sf,sf->f", parts, parts)
        total += (squares[::2] + squares[1::2]).astype(float) * swing**2
        count += len(segments)
    return total * (plan.scale / count)


@dataclass(frozen=True)
class Density:
    """`share` is (periods, powers): the share of hours in each bin of 1 dB around `power_db`.

    `percentiles_db` is (3, periods): the 10th, 50th and 90th.
    """

    period_s: Array
    power_db: Array
    share: Array
    percentiles_db: Array
    hours: int


def density(period_s: Array, power_db: Array) -> Density:
    """The probability density of (hours, periods) spectra. NaN is left out."""
    known = np.isfinite(power_db)
    if not known.any():
        raise NotEnoughDataError("no hour has a spectrum")
    columns = known.any(axis=0)
    power_db, known = power_db[:, columns], known[:, columns]
    bins = np.rint(power_db[known]).astype(int)
    levels = np.arange(bins.min(), bins.max() + 1)
    counts = np.zeros((known.shape[1], len(levels)))
    np.add.at(counts, (np.nonzero(known)[1], bins - levels[0]), 1)
    return Density(
        period_s[columns],
        levels.astype(float),
        counts / counts.sum(axis=1, keepdims=True),
        np.nanpercentile(power_db, [10, 50, 90], axis=0),
        int(known.any(axis=1).sum()),
    )


def peterson_models(period_s: ArrayLike) -> tuple[Array, Array]:
    """The new low and high noise models in dB of 1 (m/s^2)^2/Hz; NaN outside 0.1 to 100,000 s."""
    period_s = np.asarray(period_s, float)
    inside = np.where((period_s >= 0.1) & (period_s <= 1e5), period_s, np.nan)
    curves = []
    for model in (_LOW_MODEL, _HIGH_MODEL):
        starts, a, b = np.array(model).T
        piece = np.searchsorted(starts, inside, "right") - 1
        curves.append(a[piece] + b[piece] * np.log10(inside))
    return curves[0], curves[1]
