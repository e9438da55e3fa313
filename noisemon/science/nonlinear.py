"""Stacks that weigh their parts by coherence. They raise SNR, and can distort the waveform."""

from typing import Literal

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.science.filters import analytic

Stacking = Literal["linear", "pws", "tf-pws", "robust"]

_POWER = 2
_VOICES_PER_OCTAVE = 4
_TINY = 1e-30


def stack_parts(parts: Array, weights: Array, method: Stacking) -> Array:
    """One trace from (parts, lags) sub-stacks and their stacked times."""
    held = weights > 0
    scale = float(np.abs(parts[held]).max(initial=0))
    if not scale:
        return np.zeros(parts.shape[1], np.float32)
    shares = (weights[held] / weights[held].sum()).astype(np.float32)
    stacked = _METHODS[method]((parts[held] / scale).astype(np.float32), shares)
    return np.asarray(stacked * scale, np.float32)


def _linear(parts: Array, shares: Array) -> Array:
    return np.asarray(shares @ parts)


def _weighted_by_phase(signals: Array, shares: Array) -> Array:
    """The mean of analytic signals, times the coherence of their phases."""
    coherence = np.abs(shares @ (signals / np.maximum(np.abs(signals), _TINY)))
    return np.asarray(shares @ signals * coherence**_POWER)


def _phase_weighted(parts: Array, shares: Array) -> Array:
    """Schimmel and Paulssen (1997); Xie (2017), eq. 2.8."""
    return _weighted_by_phase(analytic(parts), shares).real


def _time_frequency(parts: Array, shares: Array) -> Array:
    """Schimmel and Gallart (2007); Xie (2017), eq. 2.9 and 2.10.

    The S-transform is taken at four frequencies to the octave, each at its own low rate. Its
    windows overlap so much that these hold all of it, and their sum inverts it.
    """
    count = parts.shape[1]
    size = fft.next_fast_len(count * 5 // 4, real=True)
    spectra = fft.rfft(parts, size)
    bins = spectra.shape[1]
    stacked, cover = np.zeros(bins, complex), np.zeros(bins)
    for centre in 2 ** np.arange(0, np.log2(bins) + 0.25, 1 / _VOICES_PER_OCTAVE):
        low, high = int(0.35 * centre), min(int(1.65 * centre) + 2, bins)
        gain = np.exp(-2 * np.pi**2 * (np.arange(low, high) / centre - 1) ** 2).astype("f4")
        voices = fft.ifft(spectra[:, low:high] * gain, fft.next_fast_len(2 * (high - low)))
        stacked[low:high] += fft.fft(_weighted_by_phase(voices, shares))[: high - low]
        cover[low:high] += gain
    return np.asarray(fft.irfft(stacked / np.maximum(cover, 0.1), size)[:count])


def _robust(parts: Array, shares: Array) -> Array:
    """Pavlis and Vernon (2010): weigh each part by its likeness to the stack, and iterate.

    A part is compared with the stack of the others, or a noisy one would come to vouch for itself.
    """
    norms = np.maximum(np.linalg.norm(parts, axis=1), _TINY)
    weights = shares / norms / (shares / norms).sum()
    for _ in range(30):
        others = weights @ parts - weights[:, None] * parts
        others /= np.maximum(np.linalg.norm(others, axis=1, keepdims=True), _TINY)
        along = (parts * others).sum(axis=1)
        across = np.linalg.norm(parts - along[:, None] * others, axis=1)
        merit = shares * np.maximum(along, 0) / norms / np.maximum(across, 1e-3 * norms)
        if not merit.any():
            break
        weights, before = (weights + merit / merit.sum()) / 2, weights
        if np.abs(weights - before).max() < 1e-4:
            break
    return np.asarray(weights @ parts)


_METHODS = {"linear": _linear, "pws": _phase_weighted, "tf-pws": _time_frequency, "robust": _robust}
