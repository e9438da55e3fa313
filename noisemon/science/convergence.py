"""Original noise level (ONL), signal-to-noise ratios and the time to converge (Chen 2014, ch. 4).

A stack of length T is signal plus noise of rms ONL / sqrt(T). Over M slots,
ONL^2 = sum(T_i * (C_i - mean)^2) / (M - 1), which is a running variance.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.science.stack import Sums

WINDOWS = ("acausal_coda", "acausal_signal", "causal_signal", "causal_coda")
FOLD_LIMIT = 1 + 2**0.5
"""Folding helps while the stronger side is under this many times the weaker (Chen, 4.3.2)."""

_SPECTRUM_BINS = 24
_CHUNK = 128


@dataclass(frozen=True)
class LagWindows:
    """Where power is measured: in four lag windows of each band, and in bins of frequency.

    The first band is the whole band of the correlations.
    """

    rate_hz: float
    max_lag: int
    bands_s: tuple[Band, ...]
    velocity_km_s: tuple[float, float]

    @property
    def lags_s(self) -> Array:
        return np.arange(-self.max_lag, self.max_lag + 1) / self.rate_hz

    @property
    def measures(self) -> int:
        return 4 * len(self.bands_s) + len(self.bin_edges) - 1

    @cached_property
    def size(self) -> int:
        return int(scipy.fft.next_fast_len(2 * self.max_lag + 1, real=True))

    @cached_property
    def bin_edges(self) -> Array:
        """Indices into the spectrum, evenly spaced in log frequency across the whole band."""
        short, long = self.bands_s[0]
        edges = np.geomspace(1 / long, 1 / short, _SPECTRUM_BINS + 1) * self.size / self.rate_hz
        edges[-1] += 1
        return np.unique(np.clip(np.rint(edges), 1, self.size // 2 + 1).astype(int))

    @property
    def bin_periods_s(self) -> Array:
        centres = (self.bin_edges[:-1] + self.bin_edges[1:] - 1) / 2
        return np.asarray(self.size / self.rate_hz / centres)

    def signal_window_s(self, distance_km: Array, band: int = 0) -> tuple[Array, Array]:
        """The surface wave's first and last lag. The last fifth of the lags is always coda."""
        period_s = np.sqrt(np.prod(self.bands_s[band]))
        slow, fast = self.velocity_km_s
        step_s, limit_s = 1 / self.rate_hz, 0.8 * self.max_lag / self.rate_hz
        end_s = np.clip(distance_km / slow + 2 * period_s, 3 * step_s, limit_s)
        return np.clip(distance_km / fast - period_s, step_s, end_s - 2 * step_s), end_s

    def signal_mask(self, distance_km: Array, band: int = 0) -> Array:
        """(pairs, lags), true in the signal windows of both sides."""
        start_s, end_s = self.signal_window_s(distance_km, band)
        lag_s = np.abs(self.lags_s)
        return np.asarray((lag_s >= start_s[:, None]) & (lag_s < end_s[:, None]))

    def holds_signal(self, distance_km: Array) -> Array:
        """Whether even the fastest surface wave arrives within the lag range."""
        return np.asarray(distance_km / self.velocity_km_s[1] < 0.8 * self.max_lag / self.rate_hz)

    @cached_property
    def _gains(self) -> list[Array]:
        frequency_hz = scipy.fft.rfftfreq(self.size, 1 / self.rate_hz)
        return [band_gain(frequency_hz, band, self.rate_hz / 2) for band in self.bands_s]

    def in_bands(self, traces: Array, spectra: Array) -> list[Array]:
        narrower = [scipy.fft.irfft(spectra * gain, self.size) for gain in self._gains[1:]]
        return [traces, *(each[..., : traces.shape[-1]] for each in narrower)]


def power(traces: Array, distance_km: Array, lag_windows: LagWindows) -> Array:
    """Mean squares of (pairs, components, lags) traces, as (pairs, components, measures).

    Four windows for each band come first. Then comes the spectrum, scaled so that white noise
    has its variance in every bin.
    """
    return np.concatenate([each.power for each in _in_chunks(traces, distance_km, lag_windows)])


class _Banded:
    """Traces in each band, at a peak of 1: velocities would underflow when squared in float32."""

    def __init__(self, traces: Array, distance_km: Array, lag_windows: LagWindows) -> None:
        self.lag_windows, peak = lag_windows, np.abs(traces).max(axis=-1, keepdims=True).clip(1e-30)
        unit, self.scale = traces / peak, peak.astype(float) ** 2
        self.spectra = scipy.fft.rfft(unit, lag_windows.size)
        self.bands = lag_windows.in_bands(unit, self.spectra)
        self.squares = [np.square(traces) for traces in self.bands]
        self.windows = [
            _window_lags(distance_km, band, lag_windows) for band in range(len(self.bands))
        ]

    @cached_property
    def means(self) -> list[Array]:
        """For each band, (pairs, components, WINDOWS)."""
        return [
            _means(squares, self._edges(*window))[..., [0, 1, 3, 4]]
            for squares, window in zip(self.squares, self.windows, strict=True)
        ]

    @property
    def power(self) -> Array:
        edges = self.lag_windows.bin_edges
        squares = np.square(self.spectra[..., : edges[-1]].view(self.spectra.real.dtype))
        bins = np.add.reduceat(squares, 2 * edges[:-1], axis=-1) / np.diff(edges)
        columns = [*self.means, bins / self.bands[0].shape[-1]]
        return np.asarray(np.concatenate(columns, axis=-1) * self.scale)

    def sides(self, band: int) -> tuple[Array, Array]:
        """Signal rms and classical SNR, each (pairs, components, acausal/causal/folded)."""
        traces, zero, (start, end) = self.bands[band], self.lag_windows.max_lag, self.windows[band]
        folded, edges = (
            np.square((traces[..., zero:] + traces[..., zero::-1]) / 2),
            [0 * end, start, end],
        )
        means = np.concatenate([self.means[band], _means(folded, edges)], axis=-1)
        peaks = _peaks(self.squares[band], self._edges(start, end)), _peaks(folded, edges)
        signal, coda = means[..., [1, 2, 5]], means[..., [0, 3, 6]]
        peak = np.concatenate(peaks, axis=-1)[..., [1, 3, 6]]
        return np.sqrt(signal * self.scale), np.sqrt(peak / np.where(coda > 0, coda, np.nan))

    def _edges(self, start: Array, end: Array) -> list[Array]:
        """Where the four windows, and the stretch between the sides, begin."""
        zero = self.lag_windows.max_lag
        return [0 * end, zero - end + 1, zero - start + 1, zero + start, zero + end]


def _in_chunks(traces: Array, distance_km: Array, lag_windows: LagWindows) -> Iterator[_Banded]:
    size = max(_CHUNK // traces.shape[1], 1)
    for first in range(0, max(len(traces), 1), size):
        yield _Banded(traces[first : first + size], distance_km[first : first + size], lag_windows)


def _window_lags(distance_km: Array, band: int, lag_windows: LagWindows) -> list[Array]:
    window_s = lag_windows.signal_window_s(distance_km, band)
    return [np.ceil(each * lag_windows.rate_hz - 1e-6).astype(int) for each in window_s]


def _flat_edges(shape: tuple[int, ...], edges: list[Array]) -> Array:
    pairs, components, lags = shape
    rows = lags * np.arange(pairs * components).reshape(pairs, components, 1)
    return np.ravel(np.stack(edges, axis=1)[:, None] + rows)


def _means(values: Array, edges: list[Array]) -> Array:
    """Over the stretches of each trace that begin at its pair's edges."""
    flat = _flat_edges(values.shape, edges)
    means: Array = np.add.reduceat(values.ravel(), flat) / np.diff(flat, append=values.size)
    return means.reshape(*values.shape[:2], len(edges))


def _peaks(values: Array, edges: list[Array]) -> Array:
    peaks: Array = np.maximum.reduceat(values.ravel(), _flat_edges(values.shape, edges))
    return peaks.reshape(*values.shape[:2], len(edges))


def slot_sums(
    pair_ids: Array, traces: Array, seconds: Array, distance_km: Array, lag_windows: LagWindows
) -> Sums:
    """One slot's sums, from `traces` = T * C."""
    weight = np.divide(1, seconds, out=np.zeros_like(seconds), where=seconds > 0)
    weighted_power = power(traces, distance_km, lag_windows) * weight[..., None]
    return Sums(pair_ids, seconds, (seconds > 0).astype(np.int64), traces, weighted_power)


@dataclass(frozen=True)
class NoiseLevels:
    """ONL, in units of the correlation times sqrt(s), and the rms of the stack beside it.

    `onl` and `rms` are (pairs, components, bands, WINDOWS). The spectra are (pairs, components,
    bins), at `LagWindows.bin_periods_s`. ONL is NaN for fewer than two slots.
    """

    onl: Array
    rms: Array
    onl_spectrum: Array
    stack_spectrum: Array


def noise_levels(sums: Sums, distance_km: Array, lag_windows: LagWindows) -> NoiseLevels:
    return _levels(sums, power(sums.mean(), distance_km, lag_windows), lag_windows)


def _levels(sums: Sums, of_mean: Array, lag_windows: LagWindows) -> NoiseLevels:
    freedom = np.where(sums.slots > 1, sums.slots - 1, np.nan)[..., None]
    onl = np.sqrt(np.maximum(sums.power - sums.seconds[..., None] * of_mean, 0) / freedom)
    rms, split = np.sqrt(of_mean), 4 * len(lag_windows.bands_s)
    shape = (*onl.shape[:2], len(lag_windows.bands_s), 4)
    return NoiseLevels(
        onl[..., :split].reshape(shape),
        rms[..., :split].reshape(shape),
        onl[..., split:],
        rms[..., split:],
    )


@dataclass(frozen=True)
class Convergence:
    """Arrays of (pairs, components, bands), NaN where the data cannot say.

    `onl` is that of the two signal windows together. `snr` and `onl_snr` are those of the folded
    stack where `fold` is 1, and of the stronger side where it is 0.
    """

    levels: NoiseLevels
    onl: Array
    snr: Array
    onl_snr: Array
    asymmetry: Array
    fold: Array
    needed_s: Array


def convergence(
    sums: Sums, distance_km: Array, lag_windows: LagWindows, target_snr: float
) -> Convergence:
    """Classical SNR (Lin et al. 2007, 3), ONL-based SNR (Chen, eq. 4.5) and its forecast (4.7).

    The forecast takes the noise out of the measured signal first. Where what remains is not
    significant, there is no forecast.
    """
    of_mean, rms, classical = _sides(sums.mean(), distance_km, lag_windows)
    levels, seconds = _levels(sums, of_mean, lag_windows), sums.seconds[..., None]
    onl = np.sqrt(np.mean(levels.onl[..., 1:3] ** 2, axis=-1))
    samples = _independent_samples(distance_km, lag_windows)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = rms * (np.sqrt(seconds) / onl)[..., None] * [1, 1, 2**0.5]
        signal = np.sqrt(np.maximum(ratios[..., :2] ** 2 - 1, 0))
        asymmetry = signal.max(axis=-1) / signal.min(axis=-1)
        fold = ~(asymmetry >= FOLD_LIMIT)
        side = np.where(fold, 2, rms[..., :2].argmax(axis=-1))[..., None]
        onl_snr, snr = (np.take_along_axis(x, side, -1)[..., 0] for x in (ratios, classical))
        excess = np.where(onl_snr**2 - 1 > 2 * np.sqrt(2 / samples), onl_snr**2 - 1, np.nan)
        needed_s = np.maximum(seconds * ((target_snr**2 - 1) / excess - 1), 0)
    known = np.where(lag_windows.holds_signal(distance_km), 1, np.nan)[:, None, None]
    verdict = np.where(np.isnan(onl), np.nan, fold)
    return Convergence(
        levels, onl, *(x * known for x in (snr, onl_snr, asymmetry, verdict, needed_s))
    )


def _sides(mean: Array, distance_km: Array, lag_windows: LagWindows) -> list[Array]:
    """The `power`; then signal rms and classical SNR, each (pairs, components, bands, sides)."""
    chunks = []
    for each in _in_chunks(mean, distance_km, lag_windows):
        by_band = zip(*map(each.sides, range(len(lag_windows.bands_s))), strict=True)
        chunks.append([each.power, *(np.stack(values, axis=2) for values in by_band)])
    return [np.concatenate(parts) for parts in zip(*chunks, strict=True)]


def _independent_samples(distance_km: Array, lag_windows: LagWindows) -> Array:
    """In a signal window, as (pairs, 1, bands)."""
    samples = []
    for band, (short, long) in enumerate(lag_windows.bands_s):
        start_s, end_s = lag_windows.signal_window_s(distance_km, band)
        samples.append(2 * (1 / short - 1 / long) * (end_s - start_s))
    return np.stack(samples, axis=1)[:, None]


def stability(earlier: Array, later: Array, distance_km: Array, lag_windows: LagWindows) -> Array:
    """The correlation of two independent stacks in the signal windows: (pairs, components, bands).

    A high SNR alone does not show that the waveform has settled (Chen, ch. 5).
    """
    both = np.stack([earlier, later])
    both /= np.abs(both).max(axis=-1, keepdims=True).clip(1e-30)
    values = []
    for band, traces in enumerate(
        lag_windows.in_bands(both, scipy.fft.rfft(both, lag_windows.size))
    ):
        a, b = traces * lag_windows.signal_mask(distance_km, band)[:, None]
        norm = np.sqrt((a * a).sum(axis=-1) * (b * b).sum(axis=-1))
        values.append((a * b).sum(axis=-1) / np.where(norm > 0, norm, np.nan))
    return np.stack(values, axis=-1)


def onl_by_random_stacks(
    slots: Array, slot_s: float, rng: np.random.Generator, as_printed: bool = False
) -> float:
    """ONL of (slots, lags) correlations from 50 random sub-stacks per length (Chen, eq. 4.3).

    The residual against the full stack is regressed on sqrt(1/T - 1/T_ref). The thesis prints
    1/sqrt(T) - 1/sqrt(T_ref) with an intercept, which gives about 10% more.
    """
    total, reference = len(slots), slots.mean(axis=0)
    counts = np.unique(np.linspace(0.025 * total, 0.9 * total, 15).round().clip(1).astype(int))
    residuals = np.empty(len(counts))
    for k, count in enumerate(counts):
        stacks = [slots[rng.choice(total, count, replace=False)].mean(axis=0) for _ in range(50)]
        residuals[k] = np.sqrt(np.mean((np.array(stacks) - reference) ** 2))
    length_s, full_s = counts * slot_s, total * slot_s
    if as_printed:
        return float(np.polyfit(length_s**-0.5 - full_s**-0.5, residuals, 1)[0])
    term = np.sqrt(1 / length_s - 1 / full_s)
    return float(term @ residuals / (term @ term))
