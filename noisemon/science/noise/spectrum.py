"""The power spectrum of an hour of one channel.

The recipe is that of ObsPy's PPSD, after McNamara and Buland (2004): Welch's mean over detrended,
tapered segments of up to a quarter of an hour, then the mean of the decibels across an octave.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.noise.periods import Octaves, periods_of
from noisemon.science.runs import Run
from noisemon.science.sensors import Response
from noisemon.times import MINUTE_S

_LONGEST_SEGMENT_S = 15 * MINUTE_S
"""As in PPSD, a segment is the largest power of two of samples within a quarter of an hour."""

_HOPS_PER_SEGMENT = 4
"""Segments overlap by 75%, as in PPSD."""

_TAPERED_SHARE = 0.1
"""The cosine taper covers this share of a segment at each end, as in PPSD."""

_MIN_SEGMENT_SAMPLES = 16
"""A shorter segment holds no more than one whole octave."""

_MIN_COVERED_S = 30 * MINUTE_S
"""Less data would give too few segments for the spectrum to compare with those of whole hours."""

_RATE_DIGITS = 4
"""Rates are rounded to these significant digits, so that 19.9999 and 20 Hz share their octaves."""

_RATE_TOLERANCE = 0.01
"""A run whose rate is further than this fraction from the longest run's is left out."""

_CACHED_RATES = 32
_CACHED_RESPONSES = 8192
"""A network has few rates, but may have a response for each of some thousands of channels."""


@dataclass(frozen=True)
class PowerSpectrum:
    """`power_db[k]` is the mean over the octave around step `first_step + k` of the grid."""

    first_step: int
    power_db: Array

    @property
    def period_s(self) -> Array:
        """The period at the middle of each octave, ascending."""
        return periods_of(self.first_step + np.arange(len(self.power_db)))


@dataclass(frozen=True)
class _Plan:
    """What all spectra at one sample rate share. A segment has `size` samples.

    `trends` is (2, size): a constant and a straight line, each of unit length. `density_scale`
    turns the squared FFT of a tapered segment into one-sided power per Hz.
    """

    size: int
    taper: Array
    trends: Array
    density_scale: float
    octaves: Octaves


def power_spectrum(runs: Sequence[Run], response: Response | None = None) -> PowerSpectrum:
    """The one-sided density of about an hour, in dB of 1 (m/s^2)^2/Hz.

    Without a response it is in dB of 1 count^2/Hz, so white noise of variance v gives
    10 log10(2 v / rate). No segment spans a gap. Raises `NotEnoughDataError` unless the runs that
    can hold a segment add up to half an hour.
    """
    rate_hz = _nominal_rate_hz(runs)
    if _LONGEST_SEGMENT_S * rate_hz < _MIN_SEGMENT_SAMPLES:
        raise NotEnoughDataError("too few samples in an hour")
    plan = _plan(rate_hz)
    stretches = [run.samples for run in runs if _holds_a_segment(run, rate_hz, plan.size)]
    if sum(map(len, stretches)) < _MIN_COVERED_S * rate_hz:
        raise NotEnoughDataError("under half an hour in unbroken stretches")
    power_db = plan.octaves.mean_db(_welch(stretches, plan))
    if response is not None:
        power_db -= _response_db(response, rate_hz)
    return PowerSpectrum(int(plan.octaves.steps[0]), power_db)


def _nominal_rate_hz(runs: Sequence[Run]) -> float:
    """The rate of the longest run, rounded."""
    if not runs:
        raise NotEnoughDataError("no samples")
    longest = max(runs, key=lambda run: len(run.samples))
    return float(f"{longest.rate_hz:.{_RATE_DIGITS}g}")


def _holds_a_segment(run: Run, rate_hz: float, size: int) -> bool:
    return len(run.samples) >= size and abs(run.rate_hz / rate_hz - 1) < _RATE_TOLERANCE


@lru_cache(maxsize=_CACHED_RATES)
def _plan(rate_hz: float) -> _Plan:
    size = 2 ** int(np.log2(_LONGEST_SEGMENT_S * rate_hz))
    taper = _cosine_taper(size)
    taper_energy = float(np.square(taper, dtype=float).sum())
    trends = np.array([np.ones(size), np.linspace(-1, 1, size)])
    trends /= np.linalg.norm(trends, axis=1, keepdims=True)
    return _Plan(
        size=size,
        taper=taper,
        trends=trends.astype(np.float32),
        density_scale=2 / rate_hz / taper_energy,
        octaves=Octaves.of(size, rate_hz),
    )


def _cosine_taper(size: int) -> Array:
    index = np.arange(size)
    samples_from_edge = np.minimum(index, index[::-1])
    risen = np.minimum(samples_from_edge / (_TAPERED_SHARE * size - 1), 1)
    return np.asarray(np.sin(np.pi / 2 * risen) ** 2, np.float32)


@lru_cache(maxsize=_CACHED_RESPONSES)
def _response_db(response: Response, rate_hz: float) -> Array:
    """The gain in dB of 1 count per m/s^2, at each step of the grid.

    A mean of decibels is linear, so the response can be averaged over the octaves on its own.
    """
    plan = _plan(rate_hz)
    frequency_hz = fft.rfftfreq(plan.size, 1 / rate_hz)
    # No octave holds the bin at zero frequency, but it must not divide by zero.
    frequency_hz[0] = frequency_hz[1]
    velocity_gain = np.interp(frequency_hz, response.frequency_hz, response.amplitude)
    acceleration_gain = velocity_gain / (2 * np.pi * frequency_hz)
    return plan.octaves.mean_db(acceleration_gain**2)


def _welch(stretches: Sequence[Array], plan: _Plan) -> Array:
    """The power per Hz at each bin of the FFT, as the mean over the segments of all stretches."""
    total = np.zeros(plan.size // 2 + 1)
    count = 0
    for samples in stretches:
        scaled, swing = _to_unit_swing(samples)
        segments = sliding_window_view(scaled, plan.size)[:: plan.size // _HOPS_PER_SEGMENT].copy()
        segments -= segments @ plan.trends.T @ plan.trends
        segments *= plan.taper
        total += _summed_power(segments) * swing**2
        count += len(segments)
    return total * (plan.density_scale / count)


def _to_unit_swing(samples: Array) -> tuple[Array, float]:
    """The samples in float32, centred and divided by their range, and that range.

    As they come, a large offset would swamp them, and those in m/s would underflow when squared.
    """
    low = float(samples.min())
    high = float(samples.max())
    swing = 1.0 if high == low else high - low
    scaled = (samples - (low + high) / 2) * (1 / swing)
    return scaled.astype(np.float32), swing


def _summed_power(segments: Array) -> Array:
    """The sum of |FFT|^2 over (segments, samples) of float32, which it overwrites."""
    # Seen as float32, real and imaginary parts alternate, and are squared without a copy.
    parts = fft.rfft(segments, overwrite_x=True).view(np.float32)
    squares = np.einsum("sf,sf->f", parts, parts)
    return np.asarray(squares[::2] + squares[1::2], float)
