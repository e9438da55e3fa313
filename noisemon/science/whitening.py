"""Spectral whitening, window by window (Xie 2017, 2.1; Lin et al. 2007, 2).

The whitened windows are blended back into one series, so that the kernel can cut a slot into
whichever blocks are fastest.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy  # loads its transforms on first use
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import TINY, Array
from noisemon.science.filters import ramp, running_mean
from noisemon.science.recipe import Recipe, recipe_gain

_SMOOTHING_BINS = 21
"""The amplitude spectrum is smoothed over this many bins before the spectrum is divided by it.

Fewer bins remove narrower spectral lines, but also more of the signal's own structure.
"""

_WATER_LEVEL = 1e-5
"""No amplitude is taken to be under this share of the largest, lest rounding noise be raised."""

_MIN_COVERAGE = 0.25
"""A window with a smaller share of valid samples cannot tell its spectrum, and is dropped."""

_FADES_PER_WINDOW = 20
"""Neighbours cross-fade over at least a twentieth of a window, so that no edge is sharp."""

_CACHED_RECIPES = 8
"""There is one recipe for each profile, and a project has few."""


@dataclass(frozen=True)
class _Windows:
    """Tapered windows that tile a slot.

    They lie on an axis that is longer than the grid, since the outer ones overhang it.
    """

    taper: Array
    """It is applied both before and after whitening."""
    starts: Array
    """Each window's first sample on the long axis."""
    hop: int
    """The samples from one start to the next."""
    lead: int
    """The grid's first sample on the long axis."""
    cover: Array
    """The sum of the squared tapers along the long axis, by which the blend is divided."""

    def grid_span(self, times: int) -> slice:
        """Where a grid of `times` samples lies on the long axis."""
        return slice(self.lead, self.lead + times)

    def cut(self, series: Array) -> Array:
        """From (..., times) on the grid to (..., windows, samples), not yet tapered."""
        padded = np.zeros((*series.shape[:-1], len(self.cover)), np.float32)
        padded[..., self.grid_span(series.shape[-1])] = series
        at_every_sample = sliding_window_view(padded, len(self.taper), axis=-1)
        return at_every_sample[..., self.starts[0] : self.starts[-1] + 1 : self.hop, :]

    def blend(self, pieces: Array, scales: Array, out: Array) -> None:
        """Write (components, windows, samples), each window times its scale, onto the grid."""
        length = len(self.taper)
        blended = np.zeros((len(pieces), len(self.cover)), np.float32)
        for k, start in enumerate(self.starts):
            blended[:, start : start + length] += pieces[:, k] * (self.taper * scales[k])
        span = self.grid_span(out.shape[1])
        np.divide(blended[:, span], self.cover[span], out=out)

    def middles(self, chosen: Array, times: int) -> Array:
        """A mask of the grid's samples that lie in the middle `hop` samples of a chosen window."""
        margin = (len(self.taper) - self.hop) // 2
        mask = np.zeros(len(self.cover), bool)
        for first in self.starts[chosen] + margin:
            mask[first : first + self.hop] = True
        return mask[self.grid_span(times)]


def whiten(samples: Array, valid: Array, recipe: Recipe, nyquist_hz: float) -> None:
    """Flatten each window's spectrum to unit variance, and blend the windows, in place.

    `samples` and `valid` are (components, times) on `recipe.grid`. They hold either the vertical
    or the two horizontals, which share their weights and their gaps. A window that is mostly gap
    is dropped, and its middle is marked invalid.
    """
    windows = _windows_of(recipe)
    taper = windows.taper
    size = scipy.fft.next_fast_len(len(taper), real=True)
    spectra = scipy.fft.rfft(windows.cut(samples) * taper, size)
    spectra *= _flattening(spectra, recipe_gain(recipe, size, nyquist_hz))

    # At unit variance, a window's energy is the sum of its squared taper over the valid samples.
    target_energy = windows.cut(valid[0]) @ taper**2
    usable = target_energy >= (_MIN_COVERAGE * taper) @ taper
    energy = np.maximum(_energy(spectra, size), TINY)
    scales = np.sqrt(target_energy * usable / energy, dtype=np.float32)

    pieces = scipy.fft.irfft(spectra, size, overwrite_x=True)[..., : len(taper)]
    windows.blend(pieces, scales, out=samples)
    valid &= ~windows.middles(~usable, samples.shape[1])


@lru_cache(maxsize=_CACHED_RECIPES)
def _windows_of(recipe: Recipe) -> _Windows:
    """The windows whose middle `hop` samples follow each other from the start of the slot."""
    nominal_length = round(recipe.window_s * recipe.rate_hz)
    hop = max(round(nominal_length * (1 - recipe.overlap)), 1)
    length = max(nominal_length, hop + nominal_length // _FADES_PER_WINDOW)
    taper = _taper(length, fade=min(length - hop, length // 2))

    lead = length
    margin = (length - hop) // 2
    first_start = lead + recipe.pad_samples - margin
    starts = first_start + hop * np.arange(math.ceil(recipe.slot_samples / hop))

    long_axis = recipe.slot_samples + 2 * (recipe.pad_samples + lead) + hop
    cover = np.full(long_axis, TINY, np.float32)
    for start in starts:
        cover[start : start + length] += taper**2
    return _Windows(taper, starts, hop, lead, cover)


def _taper(length: int, fade: int) -> Array:
    """The square root of a cosine taper over `fade` samples at each end, as it is applied twice."""
    middles = np.arange(length) + 0.5
    rise = ramp(middles / fade)
    fall = ramp((length - middles) / fade)
    return np.asarray(np.sqrt(rise * fall), np.float32)


def _flattening(spectra: Array, gain: Array) -> Array:
    """The band's gain over the smoothed amplitude, which the components share: (windows, bins)."""
    amplitudes = np.abs(spectra)
    shared = amplitudes[0] if len(spectra) == 1 else np.hypot(*amplitudes)
    level = running_mean(shared, _SMOOTHING_BINS)
    floor = _WATER_LEVEL * level.max(axis=-1, keepdims=True) + TINY
    return np.asarray(gain / np.maximum(level, floor))


def _energy(spectra: Array, size: int) -> Array:
    """Each window's sum of squares in time, as the mean of its components.

    By Parseval's theorem it is 2 / size times the sum of |X|^2 over the positive frequencies.
    """
    real_and_imaginary = spectra.view(np.float32)
    by_component = np.square(real_and_imaginary).sum(axis=-1)
    return np.asarray(by_component.mean(axis=0) * 2 / size)
