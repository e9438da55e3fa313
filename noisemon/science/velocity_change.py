"""Relative velocity change, by stretching and by moving-window cross-spectra.

A medium that speeds up by dv/v brings the arrival at lag t forward by t * dv/v, on both sides.
A clock moves both sides the same way instead, so each method also allows for a common shift.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.clock.solve import exposure
from noisemon.science.clock.templates import denoised
from noisemon.science.filters import running_mean

_OVERSAMPLING = 8
_LARGEST = 0.03
_CLOCK_SIGMA_RAD = 0.05
_CHUNK = 128


@dataclass(frozen=True)
class VelocityChanges:
    """Per pair, as fractions; NaN where the stacks do not match. `match` is their SNR."""

    stretching: Array
    stretching_sigma: Array
    windows: Array
    windows_sigma: Array
    match: Array


def stretch(traces: Array, change: Array) -> Array:
    """(pairs, lags) traces as they would be after a velocity change, which is given per pair."""
    half = traces.shape[1] // 2
    return _sample(_fine(traces), half + np.arange(-half, half + 1) * (1 + change[:, None]))


def _fine(traces: Array) -> Array:
    size = fft.next_fast_len(traces.shape[1] + 32, real=True)
    return np.asarray(fft.irfft(fft.rfft(traces, size), _OVERSAMPLING * size) * _OVERSAMPLING)


def _sample(fine: Array, positions: Array) -> Array:
    whole, part = np.divmod(np.clip(positions * _OVERSAMPLING, 0, fine.shape[1] - 2), 1)
    index = np.broadcast_to(whole.astype(int), (len(fine), whole.shape[-1]))
    low, high = (np.take_along_axis(fine, index + k, 1) for k in (0, 1))
    return np.asarray(low + (high - low) * part, np.float32)


def velocity_changes(
    layout: Layout, current: Array, reference: Array, weight: Array, colour: Array, floor_rad: float
) -> VelocityChanges:
    """`reference` is the sum of `weight` stacks of unit rms, none of which is in `current`.

    Direct waves and coda both count, each as far as it stands above the reference's noise.
    `floor_rad` is the phase by which changing sources turn an arrival.
    """
    parts = []
    for rows in np.array_split(np.arange(len(current)), len(current) // _CHUNK + 1):
        unit = current[rows] / (np.abs(current[rows]).max(axis=1, keepdims=True) + 1e-30)
        mean = reference[rows] / np.maximum(weight[rows, None], 1e-3)
        clean = denoised(layout, rows, reference[rows], weight[rows], colour, coda=True)
        parts.append(_measure(layout, unit, mean, clean, floor_rad))
    return VelocityChanges(*np.concatenate(parts, axis=1))


def _measure(layout: Layout, current: Array, mean: Array, clean: Array, floor_rad: float) -> Array:
    lag_windows, lags_s = layout.lag_windows, layout.lag_windows.lags_s
    spectra = fft.rfft(clean, layout.size)
    power = np.abs(spectra) ** 2
    omega = np.maximum(power @ layout.omega / (power.sum(axis=1) + 1e-30), layout.omega[1])
    change = _best_stretch(current, clean, lag_windows.max_lag, lags_s, omega)
    model, plain = stretch(clean, change), stretch(mean, change)
    scale = (current * model).sum(axis=1) / ((plain * model).sum(axis=1) + 1e-30)
    residual = current - scale[:, None] * plain
    rate, plain_rate = (
        layout.traces(1j * layout.omega * fft.rfft(x, layout.size)) for x in (model, plain)
    )
    # The noise of a projection, from its scatter over all shifts of the residual.
    overlap = np.abs(fft.rfft(residual, layout.size)) ** 2 * power
    density = overlap.sum(axis=1) / (power.sum(axis=1) + 1e-30) / len(lags_s)
    match = (current * model).sum(axis=1) / np.sqrt(density * (model**2).sum(axis=1) + 1e-30)
    gain = scale * (rate * plain_rate).sum(axis=1) / ((rate**2).sum(axis=1) + 1e-30)
    precision = (gain[:, None] * rate) ** 2 / (density[:, None] + 1e-30)
    pulls = residual * gain[:, None] * rate / (density[:, None] + 1e-30)
    step, sigma = _line(lags_s, pulls, precision, omega)
    windows = _moving_windows(layout, current, mean, clean, precision, omega)
    lag_s = np.sqrt((precision * lags_s**2).sum(axis=1) / (precision.sum(axis=1) + 1e-30))
    floor = floor_rad * exposure(omega * lag_s) / (omega * np.maximum(lag_s, 1e-6))
    known = np.where((match > 6) & (np.abs(change) < _LARGEST), 1, np.nan)
    values = change + step, np.hypot(sigma, floor), windows[0], np.hypot(windows[1], floor)
    return np.stack([*(each * known for each in values), match])


def _best_stretch(current: Array, clean: Array, half: int, lags_s: Array, omega: Array) -> Array:
    """The best of a grid fine enough that no arrival with energy moves an eighth of a cycle."""
    energy = clean**2
    reach = omega * np.sqrt((energy * lags_s**2).sum(axis=1) / (energy.sum(axis=1) + 1e-30))
    count = int(np.clip(np.ceil(_LARGEST * reach.max() / 0.7), 2, 40))
    grid, fine = np.linspace(-_LARGEST, _LARGEST, 2 * count + 1), _fine(clean)
    scores = []
    for change in grid:
        model = _sample(fine, half + np.arange(-half, half + 1) * (1 + change))
        scores.append((model * current).sum(axis=1) / np.sqrt((model**2).sum(axis=1) + 1e-30))
    return np.asarray(grid[np.argmax(scores, axis=0)])


def _line(lags_s: Array, pulls: Array, precision: Array, omega: Array) -> tuple[Array, Array]:
    """The slope of advance against lag, with an intercept that the clock job has kept small.

    `precision` is the inverse variance of the advance at each lag, and `pulls` is that times it.
    """
    w, t, tt = (precision @ lags_s**k for k in range(3))
    w = w + (omega / _CLOCK_SIGMA_RAD) ** 2
    spread = np.maximum(tt - t**2 / w, 1e-12)
    return (pulls @ lags_s - t * pulls.sum(axis=1) / w) / spread, spread**-0.5


def _moving_windows(
    layout: Layout, current: Array, mean: Array, clean: Array, precision: Array, omega: Array
) -> tuple[Array, Array]:
    """The advance in each window from the slope of its cross-spectral phase, then a line."""
    lag_windows = layout.lag_windows
    hop = int(
        np.clip(
            4 * np.sqrt(np.prod(lag_windows.bands_s[0])) * lag_windows.rate_hz,
            4,
            lag_windows.max_lag // 2,
        )
    )
    taper = np.sin(np.pi * (np.arange(2 * hop) + 0.5) / (2 * hop)).astype(np.float32)

    def frames(traces: Array) -> Array:
        padded = np.pad(traces, ((0, 0), (hop, hop)))
        return np.lib.stride_tricks.sliding_window_view(padded, 2 * hop, axis=1)[:, ::hop]

    now, before, model = (fft.rfft(frames(x) * taper) for x in (current, mean, clean))
    angular = 2 * np.pi * fft.rfftfreq(2 * hop, 1 / lag_windows.rate_hz)
    cross, own = (
        running_mean(p.real, 3) + 1j * running_mean(p.imag, 3)
        for p in (now * model.conj(), before * model.conj())
    )
    phase, weights = np.angle(cross * own.conj()), np.abs(cross)
    advance_s = (weights * phase) @ angular / (weights @ angular**2 + 1e-30)
    shares = frames(precision) * taper**2
    centres_s = (shares * frames(lag_windows.lags_s[None])).sum(axis=2) / (
        shares.sum(axis=2) + 1e-30
    )
    shares = shares.sum(axis=2) * (shares.sum(axis=2) > (2 * omega[:, None]) ** 2)
    w, t, tt = ((shares * centres_s**k).sum(axis=1) for k in range(3))
    w = w + (omega / _CLOCK_SIGMA_RAD) ** 2
    spread = np.where(tt > 0, tt - t**2 / w, np.nan)
    pulls = shares * advance_s
    return ((pulls * centres_s).sum(axis=1) - t * pulls.sum(axis=1) / w) / spread, spread**-0.5


def station_means(layout: Layout, values: Array, sigma: Array) -> tuple[Array, Array, Array]:
    """Each station's weighted mean over its pairs, its sigma, and the number of pairs.

    The sigma grows where the pairs scatter more than their own errors allow.
    """
    known = np.isfinite(values) & np.isfinite(sigma)
    values = np.where(known, values, 0)
    weights = np.where(known, layout.trust / np.where(known, sigma, 1) ** 2, 0)
    count, total, first, second = (
        layout.total(x, x) for x in (known * 1, weights, weights * values, weights * values**2)
    )
    total = np.where(count > 0, total, np.nan)
    excess = np.maximum((second - first**2 / total + 1) / np.maximum(count, 1), 1)
    return first / total, np.sqrt(excess / total), count
