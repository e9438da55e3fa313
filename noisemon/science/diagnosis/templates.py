"""Matched filters made from the references, one for each side of each pair.

The constants of the Wiener filter were shaped on the Norwegian and Californian records.
"""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.layout import Layout
from noisemon.science.filters import running_mean

_TINY = np.float32(1e-20)
"""Keeps an empty trace from dividing by zero, and its square is still no zero in float32."""

_LEAST_WEIGHT = 1e-3
_LEAST_DEGREES_OF_FREEDOM = 0.5
"""These keep a reference of one tick, or of none, from dividing by zero."""

_LEAST_NOISE_SHARE = 0.05
"""However alike its ticks are, this share of a tick's power is taken to be noise."""

_BRIGHT_POWER = 4
"""A lag is bright where its power is this many times the noise's: twice the amplitude."""

_LEAST_SHARE_IN_WINDOW = 0.3
"""With less of the bright energy in the surface-wave windows, the waves must lie elsewhere."""

_SPECTRAL_SMOOTHING = 24
"""The power spectrum is smoothed over one part in this many of the transform's length."""

_LEAST_GAIN = 0.05
_LEAST_TAPER = 0.03
"""No frequency and no lag of a window is shut out wholly, lest a weak signal never be found."""

_OVERSUBTRACTION = 1.3
"""The noise is overstated by this factor in the taper, since its estimate scatters too."""

_ROWS_AT_ONCE = 256
"""The spectra of this many pairs stay in the processor's cache."""


def in_chunks(rows: Array) -> list[Array]:
    """The rows in parts that are small enough to be transformed together."""
    return [rows[first : first + _ROWS_AT_ONCE] for first in range(0, len(rows), _ROWS_AT_ONCE)]


def denoised(
    layout: Layout, rows: Array, reference: Array, weight: Array, colour: Array, coda: bool = False
) -> Array:
    """Wiener-filtered references, in frequency and then in lag, as (pairs, lags).

    `reference` is the sum of `weight` ticks of unit rms, whose mean power spectrum is `colour`.
    Only the surface-wave windows are kept, unless most of the energy lies outside them, as it
    does under a large clock error that is older than the reference. With `coda`, later
    lags are kept too, where they stand clear of the noise.
    """
    mean = reference / np.maximum(weight, _LEAST_WEIGHT).astype(np.float32)[:, None]
    noise_share = np.clip(1 - np.mean(mean**2, axis=1), _LEAST_NOISE_SHARE, 1)
    noise = noise_share / np.maximum(weight - 1, _LEAST_DEGREES_OF_FREEDOM)
    noise = noise.astype(np.float32)[:, None]
    middle_period_s = np.sqrt(np.prod(layout.lag_windows.bands_s[0]))
    width = round(2 * middle_period_s * layout.lag_windows.rate_hz)
    bright = np.maximum(running_mean(mean**2, width) - _BRIGHT_POWER * noise, 0)
    window = _kept_lags(layout, rows, bright, coda)

    power = np.abs(layout.spectra(mean * window)) ** 2
    power = running_mean(power, layout.size // _SPECTRAL_SMOOTHING)
    noise_power = colour * noise * window.mean(axis=1, keepdims=True, dtype=np.float32)
    gain = np.maximum(1 - noise_power / (power + _TINY), _LEAST_GAIN, dtype=np.float32)
    filtered = layout.traces(layout.spectra(mean) * gain)

    noise_left = noise * (colour * gain**2).mean(axis=1, keepdims=True) / layout.lags
    level = running_mean(filtered**2, width)
    signal_share = np.maximum(1 - _OVERSUBTRACTION * noise_left / (level + _TINY), _LEAST_TAPER)
    taper = running_mean(window * signal_share, width // 2)
    return np.asarray(filtered * taper, np.float32)


def _kept_lags(layout: Layout, rows: Array, bright: Array, coda: bool) -> Array:
    """A (pairs, lags) mask, given the power by which each lag exceeds the noise."""
    window = layout.lag_windows.signal_mask(layout.distance_km[rows])
    displaced = (bright * window).sum(axis=1) < _LEAST_SHARE_IN_WINDOW * bright.sum(axis=1)
    window |= displaced[:, None] & (bright > 0)
    if coda:
        zero = layout.lag_windows.max_lag_samples
        after_first_wave = np.cumsum(window[:, zero:], axis=1, dtype=bool)
        window |= (bright > 0) & after_first_wave[:, np.abs(np.arange(layout.lags) - zero)]
    return window


@dataclass(frozen=True)
class Templates:
    """Filters whose match with a tick of pure noise has unit variance.

    `spectra` is (pairs, acausal/causal, frequencies), and the others are (pairs, sides).
    """

    spectra: Array
    omega: Array
    """A small shift d turns the phase of the match by -omega * d."""
    lag_s: Array
    """The mean lag of the side's energy."""
    promise: Array
    """The signal-to-noise ratio of one tick's match, if the denoised reference were the truth."""

    @classmethod
    def of(cls, layout: Layout, clean: Array, colour: Array, sharp: bool = True) -> "Templates":
        """Split (pairs, lags) denoised references at zero lag.

        `sharp` templates weight each frequency by itself. That gives the most precise shifts, and
        favours the short periods, which uneven sources bias least. Plain ones give the highest
        signal-to-noise ratio, and tell one cycle from the next better.
        """
        lags_s = layout.lag_windows.lags_s.astype(np.float32)
        sides = clean[:, None] * np.stack([lags_s < 0, lags_s > 0])
        plain = layout.spectra(sides)
        emphasis = layout.omega / layout.omega[-1] if sharp else np.ones_like(layout.omega)
        power = np.square(plain.real) + np.square(plain.imag)
        # By Parseval's theorem, a sum over lags is 2 / size times that over positive frequencies.
        signal = power @ emphasis * (2 / layout.size)
        variance = power @ (emphasis**2 * colour) * (2 / layout.size / layout.lags)
        noise = np.sqrt(variance + _TINY)
        omega = power @ (emphasis * layout.omega) * (2 / layout.size) / (signal + _TINY)
        energy = np.square(sides)
        plain *= emphasis
        plain *= (1 / noise)[..., None]
        return cls(
            spectra=plain,
            omega=np.maximum(omega, layout.omega[1]),
            lag_s=energy @ lags_s / (energy.sum(axis=2) + _TINY),
            promise=signal / noise,
        )

    def match(self, layout: Layout, spectra: Array) -> Array:
        """The (pairs, sides) complex matches, without a shift, of (pairs, frequencies) spectra.

        The real part is the correlation with the template, and the imaginary part that with the
        template a quarter cycle on.
        """
        products = self.spectra @ spectra.conj()[..., None]
        return np.asarray(products[..., 0].conj() * (2 / layout.size))
