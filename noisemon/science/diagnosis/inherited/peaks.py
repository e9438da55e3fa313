"""The wave packets of each stack, in bands of period.

They are sought over all lags and without a velocity, so a clock error only adds to their times.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.lag_windows import LagWindows

BANDS = 5
"""Over a decade each is two thirds of an octave. More would lengthen the packets until the two
sides of short pairs merge; with fewer, dispersion would smear those of long pairs."""

PEAKS = 5
"""Kept in each band: the two surface waves, and room for precursors that are stronger."""

CODA_SHARE = 0.1
"""Scattered waves and side lobes reach about this share of the strongest packet's amplitude,
however long the stack, so they count as noise."""

_PAIRS_AT_ONCE = 128
"""Bounds the memory that the filtered traces take."""


@dataclass(frozen=True)
class Peaks:
    """The maxima of the envelopes, as (pairs, bands, peaks), with the strongest first."""

    band_omega: Array
    """(bands,), the centre of each band in rad/s."""
    bandwidth: float
    """The standard deviation of each band's Gaussian gain, as a share of its centre."""
    lag_s: Array
    phase_rad: Array
    """Of the analytic signal at `lag_s`."""
    omega: Array
    """The instantaneous frequency there, in rad/s."""
    snr: Array
    """The envelope over the rms envelope of noise and coda. It is 0 where there is no peak."""

    @property
    def middle_period_s(self) -> float:
        """The geometric middle of the whole band."""
        return float(2 * np.pi / self.band_omega[BANDS // 2])

    def of(self, rows: Array, mirrored: Array | None = None) -> "Peaks":
        """Those of some pairs. Where `mirrored` is true, the pair's stations change places."""
        sign = np.ones((len(rows), 1, 1), np.float32)
        if mirrored is not None:
            sign[mirrored] = -1
        return Peaks(
            self.band_omega,
            self.bandwidth,
            sign * self.lag_s[rows],
            sign * self.phase_rad[rows],
            self.omega[rows],
            self.snr[rows],
        )


@dataclass(frozen=True)
class PairSet:
    """Some pairs, with what is known of them besides their peaks."""

    peaks: Peaks
    separation_km: Array
    """(pairs, 2), east and north from A to B, as the metadata have it."""
    trust: Array
    velocity_km_s: tuple[float, float]
    """Of the slowest and of the fastest surface wave."""

    @cached_property
    def distance_km(self) -> Array:
        """The length of each pair."""
        return np.asarray(np.linalg.norm(self.separation_km, axis=-1), np.float32)

    @cached_property
    def typical_s_km(self) -> float:
        """A middling slowness, which sets the scale of errors and of wavelengths."""
        return float(1 / np.sqrt(np.prod(self.velocity_km_s)))

    def only(self, rows: Array) -> "PairSet":
        """Some of these pairs."""
        peaks = self.peaks.of(rows)
        return PairSet(peaks, self.separation_km[rows], self.trust[rows], self.velocity_km_s)


def find_peaks(lag_windows: LagWindows, stack: Array) -> Peaks:
    """The strongest packets of (pairs, lags) stacks, in bands that divide the whole band evenly."""
    shortest_s, longest_s = lag_windows.bands_s[0]
    edges_s = np.geomspace(longest_s, shortest_s, BANDS + 1)
    band_omega = (2 * np.pi / np.sqrt(edges_s[:-1] * edges_s[1:])).astype(np.float32)
    bandwidth = float(np.log(longest_s / shortest_s) / BANDS / 2)
    size = fft.next_fast_len(stack.shape[1])
    omega = 2 * np.pi * fft.fftfreq(size, 1 / lag_windows.rate_hz)
    detuning = (omega / band_omega[:, None] - 1) / bandwidth
    gains = np.where(omega > 0, np.exp(-(detuning**2) / 2), 0).astype(np.float32)
    parts = []
    for traces in np.array_split(stack, len(stack) // _PAIRS_AT_ONCE + 1):
        spectra = fft.fft(traces.astype(np.float32), size)
        analytic = fft.ifft(spectra[:, None] * gains)[..., : stack.shape[1]]
        parts.append(_measure(analytic, lag_windows))
    lag_s, phase_rad, peak_omega, snr = np.concatenate(parts, axis=1)
    return Peaks(band_omega, bandwidth, lag_s, phase_rad, peak_omega, snr)


def _measure(analytic: Array, lag_windows: LagWindows) -> Array:
    """The lag, phase, frequency and SNR of the peaks, stacked along a new first axis."""
    envelope = np.abs(analytic)
    inner = envelope[..., 1:-1]
    heights = inner * ((inner > envelope[..., :-2]) & (inner >= envelope[..., 2:]))
    index = np.empty((*heights.shape[:-1], PEAKS), int)
    height = np.empty(index.shape, np.float32)
    for rank in range(PEAKS):
        highest = heights.argmax(axis=-1, keepdims=True)
        index[..., rank : rank + 1] = highest + 1
        height[..., rank : rank + 1] = np.take_along_axis(heights, highest, -1)
        np.put_along_axis(heights, highest, 0, -1)

    before, at, after = (np.take_along_axis(analytic, index + step, -1) for step in (-1, 0, 1))
    # The vertex of the parabola through three samples of the envelope.
    curvature = np.maximum(2 * np.abs(at) - np.abs(before) - np.abs(after), TINY)
    fraction = np.where(height > 0, np.abs(after) - np.abs(before), 0) / (2 * curvature)
    turn_rad = np.abs(np.angle(after * at.conj() + at * before.conj()))
    lag_s = (index + fraction - lag_windows.max_lag_samples) / lag_windows.rate_hz
    phase_rad = np.angle(at) + turn_rad * fraction

    # The envelope of Gaussian noise has a median of sqrt(ln 2) times its rms.
    noise = np.median(envelope, axis=-1, keepdims=True) / np.sqrt(np.log(2))
    snr = height / (np.hypot(noise, CODA_SHARE * height[..., :1]) + TINY)
    return np.stack([lag_s, phase_rad, turn_rad * lag_windows.rate_hz, snr]).astype(np.float32)
