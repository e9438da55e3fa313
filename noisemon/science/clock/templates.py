"""Matched filters made from the references, one for each side of each pair."""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout
from noisemon.science.filters import running_mean

_TINY = np.float32(1e-20)


@dataclass(frozen=True)
class Templates:
    """`spectra` is (pairs, acausal/causal, frequencies). The others are (pairs, sides): the mean
    angular frequency, the mean lag, and a rough signal-to-noise ratio of one tick's match."""

    spectra: Array
    omega: Array
    lag_s: Array
    promise: Array


def denoised(
    layout: Layout, rows: Array, reference: Array, weight: Array, colour: Array, coda: bool = False
) -> Array:
    """Wiener-filtered references, in frequency and then in lag, as (pairs, lags).

    `reference` is the sum of `weight` ticks of unit rms, whose mean power spectrum is `colour`.
    Only the surface-wave windows are kept, unless most of the energy lies outside them, as it
    does under a large clock error that is older than the reference. With `coda`, later
    lags are kept too, where they stand clear of the noise.
    """
    lag_windows, lags = layout.lag_windows, reference.shape[1]
    mean = reference / np.maximum(weight, 1e-3).astype(np.float32)[:, None]
    share = np.clip(1 - np.mean(mean**2, axis=1), 0.05, 1) / np.maximum(weight - 1, 0.5)
    noise = share.astype(np.float32)[:, None]
    width = round(2 * np.sqrt(np.prod(lag_windows.bands_s[0])) * lag_windows.rate_hz)
    window = lag_windows.signal_mask(layout.distance_km[rows])
    bright = np.maximum(running_mean(mean**2, width) - 4 * noise, 0)
    window |= ((bright * window).sum(axis=1) < 0.3 * bright.sum(axis=1))[:, None] & (bright > 0)
    if coda:
        window |= (bright > 0) & np.cumsum(
            window[:, lag_windows.max_lag_samples :], axis=1, dtype=bool
        )[:, np.abs(np.arange(lags) - lag_windows.max_lag_samples)]
    power = running_mean(np.abs(fft.rfft(mean * window, layout.size)) ** 2, layout.size // 24)
    floor = colour * noise * window.mean(axis=1, keepdims=True, dtype=np.float32)
    gain = np.maximum(1 - floor / (power + _TINY), 0.05, dtype=np.float32)
    filtered = layout.traces(fft.rfft(mean, layout.size) * gain)
    left = noise * (colour * gain**2).mean(axis=1, keepdims=True) / lags
    level = running_mean(filtered**2, width)
    taper = running_mean(window * np.maximum(1 - 1.3 * left / (level + _TINY), 0.03), width // 2)
    return np.asarray(filtered * taper, np.float32)


def make_templates(
    layout: Layout, rows: Array, reference: Array, weight: Array, colour: Array
) -> Templates:
    """The sides are split at zero lag, and weighted by frequency.

    Uneven sources shift an arrival by a time that falls as the square of its frequency, so the
    short periods that stand above the noise are the better witnesses.
    """
    clean, lags_s = denoised(layout, rows, reference, weight, colour), layout.lag_windows.lags_s
    sides = clean[:, None] * np.stack([lags_s < 0, lags_s > 0])
    emphasis = layout.omega / layout.omega[-1]
    plain = fft.rfft(sides, layout.size)
    spectra = plain * emphasis
    power, energy = np.abs(spectra) ** 2, np.square(sides)
    total = power.sum(axis=2) + _TINY
    variance = (power @ colour) * 2 / layout.size / len(lags_s)
    return Templates(
        spectra,
        omega=np.maximum(power @ layout.omega / total, layout.omega[1]),
        lag_s=energy @ lags_s / (energy.sum(axis=2) + _TINY),
        promise=np.abs(plain) ** 2 @ emphasis / layout.size / np.sqrt(variance + _TINY),
    )


def matched(layout: Layout, spectra: Array, templates: Array) -> Array:
    """Cross-spectra of ticks with templates, which broadcast against each other.

    They are scaled so that their inverse FFT has unit variance across the lag range. Its value at
    a shift is then the signal-to-noise ratio of the match, whatever the data's units.
    """
    cross: Array = spectra * templates.conj()
    energy = np.square(cross.view(np.float32)).sum(axis=-1, keepdims=True) * 2 / layout.size
    cross /= np.sqrt(energy / (2 * layout.lag_windows.max_lag_samples + 1) + _TINY)
    return cross


def at_zero(layout: Layout, cross: Array) -> Array:
    """The analytic match without a shift. A small shift d turns its phase by -omega * d."""
    return np.asarray(cross.sum(axis=-1) * (2 / layout.size))
