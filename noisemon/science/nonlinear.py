"""Stacks that weigh their parts by coherence. They raise SNR, and can distort the waveform.

Each method takes (parts, lags) sub-stacks at a peak of 1, and (parts,) shares that sum to 1.
"""

from collections.abc import Callable
from typing import Literal

import numpy as np
from scipy import fft

from noisemon.science.arrays import TINY, Array
from noisemon.science.filters import PADDING_FACTOR, analytic

Stacking = Literal["linear", "pws", "tf-pws", "robust"]
"""The methods, by the names that the settings and the command line give them."""

_COHERENCE_POWER = 2
"""The exponent of the phase coherence. A higher one removes more noise, and distorts more."""

_VOICES_PER_OCTAVE = 4
"""A voice is the S-transform at one frequency.

Its Gaussian has a sigma of 1 / (2 pi) of that frequency, or 16%, and a quarter of an octave is
19%. So the voices overlap enough to hold the whole transform.
"""

# A voice is cut off at these multiples of its frequency, four sigmas to either side.
_VOICE_LOW = 0.35
_VOICE_HIGH = 1.65

_VOICE_OVERSAMPLING = 2
"""A voice is sampled this much faster than it needs, as weighting it widens its spectrum."""

_MIN_VOICE_COVER = 0.1
"""Frequencies that the voices barely reach, such as zero, are raised by at most ten times."""

_MAX_ITERATIONS = 30
"""Bounds the time that the robust stack takes when its weights do not settle."""

_WEIGHT_TOLERANCE = 1e-4
"""The robust stack's weights sum to 1, and have settled when none changes by this much."""

_MIN_RESIDUAL_SHARE = 1e-3
"""No residual counts as under this share of its part, or a perfect match would take all weight."""


def stack_parts(parts: Array, weights: Array, method: Stacking) -> Array:
    """One trace from (parts, lags) sub-stacks and their stacked times.

    `weights` is (parts,), in any unit, and parts without weight are left out. The result is
    (lags,) float32, in the unit of the parts. "linear" is the weighted mean. "pws" multiplies it by
    |weighted mean of exp(i phase)|^2 at each lag, and "tf-pws" at each lag and frequency. "robust"
    weighs each part by its likeness to the others.
    """
    used = weights > 0
    peak = float(np.abs(parts[used]).max(initial=0))
    if peak == 0:
        return np.zeros(parts.shape[1], np.float32)
    shares = (weights[used] / weights[used].sum()).astype(np.float32)
    # Correlations of velocities would underflow when squared in float32.
    unit_parts = (parts[used] / peak).astype(np.float32)
    stacked = _METHODS[method](unit_parts, shares)
    return np.asarray(stacked * peak, np.float32)


def _linear(parts: Array, shares: Array) -> Array:
    return np.asarray(shares @ parts)


def _weighted_by_phase(signals: Array, shares: Array) -> Array:
    """The mean of analytic signals, times the coherence of their phases."""
    phasors = signals / np.maximum(np.abs(signals), TINY)
    coherence = np.abs(shares @ phasors)
    return np.asarray((shares @ signals) * coherence**_COHERENCE_POWER)


def _phase_weighted(parts: Array, shares: Array) -> Array:
    """The phase-weighted stack of Schimmel and Paulssen (1997); Xie (2017), eq. 2.8."""
    return _weighted_by_phase(analytic(parts), shares).real


def _time_frequency(parts: Array, shares: Array) -> Array:
    """Its time-frequency form, of Schimmel and Gallart (2007); Xie (2017), eq. 2.9 and 2.10.

    The voices of the S-transform are weighted one by one, and their sum inverts it.
    """
    lag_count = parts.shape[1]
    size = fft.next_fast_len(int(PADDING_FACTOR * lag_count), real=True)
    spectra = fft.rfft(parts, size)
    bin_count = spectra.shape[1]
    stacked = np.zeros(bin_count, complex)
    cover = np.zeros(bin_count)
    spacing_octaves = 1 / _VOICES_PER_OCTAVE
    octaves = np.arange(0, np.log2(bin_count) + spacing_octaves, spacing_octaves)
    for centre_bin in 2**octaves:
        bins, gain = _voice(centre_bin, bin_count)
        # The inverse transform of its bins alone gives a voice at its own low rate.
        voice_size = fft.next_fast_len(_VOICE_OVERSAMPLING * len(gain))
        signals = fft.ifft(spectra[:, bins] * gain, voice_size)
        stacked[bins] += fft.fft(_weighted_by_phase(signals, shares))[: len(gain)]
        cover[bins] += gain
    stacked /= np.maximum(cover, _MIN_VOICE_COVER)
    return np.asarray(fft.irfft(stacked, size)[:lag_count])


def _voice(centre_bin: float, bin_count: int) -> tuple[slice, Array]:
    """A voice's bins, and the S-transform's window in them: exp(-2 pi^2 (f / f_0 - 1)^2)."""
    first = int(_VOICE_LOW * centre_bin)
    last = int(_VOICE_HIGH * centre_bin) + 1
    stop = min(last + 1, bin_count)
    detuning = np.arange(first, stop) / centre_bin - 1
    gain = np.exp(-2 * np.pi**2 * detuning**2)
    return slice(first, stop), gain.astype(np.float32)


def _robust(parts: Array, shares: Array) -> Array:
    """Pavlis and Vernon (2010): weigh each part by its likeness to the stack, and iterate."""
    norms = np.maximum(np.linalg.norm(parts, axis=1), TINY)
    weights = shares / norms
    weights /= weights.sum()
    for _ in range(_MAX_ITERATIONS):
        proposed = _robust_weights(parts, shares, norms, weights)
        if not proposed.any():
            break
        previous = weights
        # Going only half of the way damps any swing between two sets of weights.
        weights = (previous + proposed / proposed.sum()) / 2
        if np.abs(weights - previous).max() < _WEIGHT_TOLERANCE:
            break
    return np.asarray(weights @ parts)


def _robust_weights(parts: Array, shares: Array, norms: Array, weights: Array) -> Array:
    """The next weights, unnormalised: share * (d . s) / (|d| |d - (d . s) s|), or 0 if negative.

    d is a part, and s is the stack of the others at unit length. Were the part in its own
    reference, a noisy one would come to match it, and gain weight.
    """
    others = weights @ parts - weights[:, None] * parts
    others /= np.maximum(np.linalg.norm(others, axis=1, keepdims=True), TINY)
    projections = (parts * others).sum(axis=1)
    residuals = np.linalg.norm(parts - projections[:, None] * others, axis=1)
    residuals = np.maximum(residuals, _MIN_RESIDUAL_SHARE * norms)
    return np.asarray(shares * np.maximum(projections, 0) / norms / residuals)


_METHODS: dict[Stacking, Callable[[Array, Array], Array]] = {
    "linear": _linear,
    "pws": _phase_weighted,
    "tf-pws": _time_frequency,
    "robust": _robust,
}
