"""Prepare one station's slot for correlation (Xie 2017, 2.1; Lin et al. 2007, 2)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, analytic, band_gain, ramp, running_mean
from noisemon.science.resample import Grid
from noisemon.science.velocity import Motion, taper_samples
from noisemon.times import ns

_SMOOTHING_BINS = 21
_LEAST_COVERAGE = 0.25
_TINY = np.float32(1e-30)


@dataclass(frozen=True)
class Recipe:
    """Everything that shapes a slot's correlations."""

    rate_hz: float
    band_s: Band
    window_s: float
    overlap: float
    slot_s: int
    max_lag_s: float
    horizontals: bool = False
    normalisation: str = "running-mean"
    whiten: bool = True

    @property
    def slot_samples(self) -> int:
        return round(self.slot_s * self.rate_hz)

    @property
    def lag_samples(self) -> int:
        return round(self.max_lag_s * self.rate_hz)

    @property
    def channels(self) -> int:
        return 3 if self.horizontals else 1

    @property
    def station_bytes(self) -> int:
        """Of one station's prepared slot."""
        return 4 * self.channels * self.slot_samples

    @property
    def pair_bytes(self) -> int:
        """Of one pair's correlations."""
        return 4 * self.channels**2 * (2 * self.lag_samples + 1)

    @property
    def pad_samples(self) -> int:
        """Data taken beyond each end of the slot, so that tapers and filters spare the slot."""
        return 2 * taper_samples(self.band_s, self.rate_hz)

    @property
    def pad_ns(self) -> int:
        return ns(self.pad_samples / self.rate_hz)

    def grid(self, slot_start_ns: int) -> Grid:
        count = self.slot_samples + 2 * self.pad_samples
        return Grid(slot_start_ns - self.pad_ns, self.rate_hz, count)


def prepare(motion: Motion, recipe: Recipe) -> Motion:
    """Normalise and whiten motion on `recipe.grid`, and cut it to the slot.

    The two horizontals share their weights in time and in frequency, which do not depend on
    the sensor's heading, so rotation may follow correlation. Invalid samples come out as zero.
    """
    slot = slice(recipe.pad_samples, recipe.pad_samples + recipe.slot_samples)
    samples = NORMALISATIONS[recipe.normalisation](motion, recipe)
    samples *= motion.valid
    valid = motion.valid.copy()
    for rows in _groups(len(samples)):
        if recipe.whiten and recipe.normalisation != "frequency-time":
            _whiten(samples[rows], valid[rows], recipe, motion.nyquist_hz)
    if recipe.normalisation == "phase":
        samples = _phasors(samples * valid)
    samples *= valid
    return Motion(samples[:, slot], valid[:, slot], motion.nyquist_hz)


@lru_cache(maxsize=8)
def _gain(size: int, recipe: Recipe, nyquist_hz: float) -> Array:
    return band_gain(scipy.fft.rfftfreq(size, 1 / recipe.rate_hz), recipe.band_s, nyquist_hz)


def _groups(components: int) -> list[slice]:
    return [slice(0, 1), slice(1, 3)] if components == 3 else [slice(0, 1)]


def _shared_magnitude(values: Array) -> Array:
    """Absolute values, with the rms of the two horizontals in the place of each."""
    magnitude: Array = np.abs(values)
    if len(values) == 3:
        magnitude[1:] = np.hypot(magnitude[1], magnitude[2]) * np.float32(0.5**0.5)
    return magnitude


def _running_mean(motion: Motion, recipe: Recipe) -> Array:
    """Divide by the mean amplitude over four of the longest periods (Lin et al. 2007, 2).

    A shorter window follows the beats of the microseism, and so distorts the weaker periods.
    """
    width = round(4 * recipe.band_s[1] * recipe.rate_hz)
    level = running_mean(_shared_magnitude(motion.samples), width)
    return np.asarray(motion.samples / np.maximum(level, _TINY))


def _one_bit(motion: Motion, recipe: Recipe) -> Array:
    if len(motion.samples) == 1:
        return np.asarray(np.sign(motion.samples))
    return np.asarray(motion.samples / np.maximum(_shared_magnitude(motion.samples), _TINY))


def _vector(motion: Motion, recipe: Recipe) -> Array:
    """Divide by the length of the three-component vector (Chen 2014, auxiliary 2).

    This keeps the direction of motion, and with it the ratios between components.
    """
    length = np.hypot.reduce(np.abs(motion.samples * motion.valid), axis=0)
    return np.asarray(motion.samples / np.maximum(length, _TINY))


def _frequency_time(motion: Motion, recipe: Recipe) -> Array:
    """Sum narrow bands, each divided by its envelope (Xie 2017, eq. 2.7). This also whitens.

    Bands lie a quarter of the lowest frequency apart, and each is normalised at its own low rate.
    They overlap smoothly, since sharp edges would spread an earthquake over the whole slot.
    """
    count = motion.samples.shape[1]
    size = scipy.fft.next_fast_len(count, real=True)
    gain = _gain(size, recipe, motion.nyquist_hz)
    width = max(round(size / recipe.rate_hz / recipe.band_s[1] / 4), 4)
    spectra = scipy.fft.rfft(motion.samples * motion.valid, size)
    padded = np.pad(spectra, ((0, 0), (0, -len(gain) % width)))
    steps, rise = padded.reshape(len(padded), -1, width), ramp((np.arange(width) + 0.5) / width)
    rise = rise.astype(np.float32)
    overlapping = np.concatenate([steps[:, :-1] * rise, steps[:, 1:] * (1 - rise)], axis=-1)
    bands = scipy.fft.ifft(overlapping, scipy.fft.next_fast_len(4 * width))
    bands = scipy.fft.fft(bands / np.maximum(_shared_magnitude(bands), _TINY), norm="forward")
    steps[:, :-1], steps[:, -1] = bands[..., :width], 0
    steps[:, 1:] += bands[..., width : 2 * width]
    flat = steps.reshape(len(steps), -1)[:, : len(gain)] * gain
    scale = size * np.sqrt(0.4 * width / max(float(gain @ gain), 1))  # about unit variance
    return np.asarray(scipy.fft.irfft(flat, size)[:, :count] * scale, np.float32)


def _phasors(samples: Array) -> Array:
    """The real parts of the unit phasors, at unit variance.

    Phase cross-correlation of power 2 is the correlation of unit phasors (Xie 2017, eq. 2.4).
    Their imaginary parts repeat what the real parts give, so those are left out.
    """
    signal = analytic(samples)
    return np.asarray(2**0.5 * signal.real / np.maximum(_shared_magnitude(signal), _TINY))


def _unchanged(motion: Motion, recipe: Recipe) -> Array:
    return motion.samples.copy()


NORMALISATIONS: dict[str, Callable[[Motion, Recipe], Array]] = {
    "running-mean": _running_mean,
    "one-bit": _one_bit,
    "vector": _vector,
    "frequency-time": _frequency_time,
    "phase": _unchanged,  # the phasors are taken after whitening
    "none": _unchanged,
}


@dataclass(frozen=True)
class _Frames:
    """Tapered windows that tile a slot. `starts` count from `lead` samples before the grid."""

    taper: Array
    starts: Array
    hop: int
    lead: int
    cover: Array


@lru_cache(maxsize=8)
def _frames(recipe: Recipe) -> _Frames:
    """Neighbours always cross-fade over at least 5% of a window, so that no edge is sharp."""
    window = round(recipe.window_s * recipe.rate_hz)
    hop = max(round(window * (1 - recipe.overlap)), 1)
    length = max(window, hop + window // 20)
    fade = min(length - hop, length // 2)
    index = np.arange(length) + 0.5
    taper = np.sqrt(ramp(index / fade) * ramp((length - index) / fade)).astype(np.float32)
    first = length + recipe.pad_samples - (length - hop) // 2
    starts = first + hop * np.arange(-(-recipe.slot_samples // hop))
    cover = np.full(recipe.slot_samples + 2 * (recipe.pad_samples + length) + hop, _TINY)
    for start in starts:
        cover[start : start + length] += taper**2
    return _Frames(taper, starts, hop, length, cover)


def _whiten(samples: Array, valid: Array, recipe: Recipe, nyquist_hz: float) -> None:
    """Flatten each window's spectrum to unit variance, and blend the windows, in place.

    A window that is mostly gap cannot tell its spectrum, and is dropped.
    """
    frames = _frames(recipe)
    length, span = len(frames.taper), slice(frames.lead, frames.lead + samples.shape[1])
    weight = _windows(valid[0], frames) @ frames.taper**2
    usable = weight >= _LEAST_COVERAGE * frames.taper @ frames.taper
    size = scipy.fft.next_fast_len(length, real=True)
    spectra = scipy.fft.rfft(_windows(samples, frames) * frames.taper, size)
    spectra *= _flattening(spectra, _gain(size, recipe, nyquist_hz))
    energy = np.square(spectra.view(np.float32)).sum(axis=-1).mean(axis=0) * 2 / size
    scale = np.sqrt(weight * usable / np.maximum(energy, _TINY), dtype=np.float32)
    pieces = scipy.fft.irfft(spectra, size, overwrite_x=True)[..., :length]
    blended = np.zeros((len(samples), len(frames.cover)), np.float32)
    dropped = np.zeros(len(frames.cover), bool)
    for k, start in enumerate(frames.starts):
        blended[:, start : start + length] += pieces[:, k] * (frames.taper * scale[k])
        own = start + (length - frames.hop) // 2
        dropped[own : own + frames.hop] = not usable[k]
    np.divide(blended[:, span], frames.cover[span], out=samples)
    valid &= ~dropped[span]


def _windows(series: Array, frames: _Frames) -> Array:
    padded = np.zeros((*series.shape[:-1], len(frames.cover)), np.float32)
    padded[..., frames.lead : frames.lead + series.shape[-1]] = series
    every = np.lib.stride_tricks.sliding_window_view(padded, len(frames.taper), axis=-1)
    return every[..., frames.starts[0] : frames.starts[-1] + 1 : frames.hop, :]


def _flattening(spectra: Array, gain: Array) -> Array:
    """The band's gain over the smoothed amplitude, which the components share."""
    magnitude = np.abs(spectra)
    shared = magnitude[0] if len(spectra) == 1 else np.hypot(*magnitude)
    level = running_mean(shared, _SMOOTHING_BINS)
    floor = 1e-5 * level.max(axis=-1, keepdims=True) + _TINY
    return np.asarray(gain / np.maximum(level, floor))
