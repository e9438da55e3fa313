"""Normalisations in time, which keep earthquakes and bursts from ruling a correlation.

Each takes (components, times) motion, and gives a new, dimensionless array of that shape. The two
horizontals are always divided by the same number, which does not depend on the sensor's heading,
so rotation may follow correlation (Lin et al. 2007, 2).
"""

from collections.abc import Callable

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import TINY, Array
from noisemon.science.filters import analytic, rising_taper, running_mean
from noisemon.science.recipe import (
    HORIZONTAL_ROWS,
    THREE_COMPONENTS,
    Normalisation,
    Recipe,
    recipe_gain,
)
from noisemon.science.velocity import Motion

_RUNNING_MEAN_PERIODS = 4
"""The running mean spans this many of the longest periods.

A shorter window follows the beats of the microseism, and so distorts the weaker periods. The
length was chosen with the Californian comparison of docs/correlation.md in view.
"""

_BANDS_PER_LOWEST_FREQUENCY = 4
"""Narrow bands lie a quarter of the lowest frequency apart.

Closer bands flatten the spectrum better, and follow changes in time more slowly.
"""

_MIN_SPACING_BINS = 4
"""The least spacing of the narrow bands, so that a short slot still leaves each an envelope."""

_BAND_OVERSAMPLING = 2
"""A narrow band is sampled this much faster than it needs, as normalising it widens it."""

_BAND_VARIANCE_FACTOR = 0.4
"""Brings the sum of the narrow bands to about unit variance."""

_SQRT_HALF = np.float32(0.5**0.5)


def normalise(motion: Motion, recipe: Recipe) -> Array:
    """The samples of `motion` under the recipe's normalisation, as a new array."""
    return _METHODS[recipe.normalisation](motion, recipe)


def unit_phasors(samples: Array) -> Array:
    """The real parts of the unit phasors of (components, times) samples, at unit variance.

    Phase cross-correlation of power 2 is the correlation of unit phasors (Xie 2017, eq. 2.4).
    Their imaginary parts repeat what the real parts give, so those are left out.
    """
    signal = analytic(samples)
    # The cosine of a random phase has a variance of one half.
    return _divided(2**0.5 * signal.real, _shared_magnitude(signal))


def _divided(values: Array, level: Array) -> Array:
    """The values over their level, and zero where both are zero."""
    return np.asarray(values / np.maximum(level, TINY))


def _shared_magnitude(values: Array) -> Array:
    """Absolute values, with the rms of the two horizontals in the place of each."""
    magnitude: Array = np.abs(values)
    if len(values) == THREE_COMPONENTS:
        north, east = magnitude[HORIZONTAL_ROWS]
        magnitude[HORIZONTAL_ROWS] = np.hypot(north, east) * _SQRT_HALF
    return magnitude


def _running_mean(motion: Motion, recipe: Recipe) -> Array:
    """Divide by the mean amplitude around each sample (Lin et al. 2007, 2)."""
    width = round(_RUNNING_MEAN_PERIODS * recipe.band_s[1] * recipe.rate_hz)
    level = running_mean(_shared_magnitude(motion.samples), width)
    return _divided(motion.samples, level)


def _one_bit(motion: Motion, recipe: Recipe) -> Array:
    """Keep only the sign of the vertical, and only the direction of the horizontal motion."""
    if len(motion.samples) == 1:
        return np.asarray(np.sign(motion.samples))
    return _divided(motion.samples, _shared_magnitude(motion.samples))


def _vector(motion: Motion, recipe: Recipe) -> Array:
    """Divide by the length of the three-component vector (Chen 2014, auxiliary 2).

    This keeps the direction of motion, and with it the ratios between components.
    """
    length = np.hypot.reduce(np.abs(motion.samples * motion.valid), axis=0)
    return _divided(motion.samples, length)


def _frequency_time(motion: Motion, recipe: Recipe) -> Array:
    """Sum narrow bands, each divided by its envelope (Xie 2017, eq. 2.7). This also whitens."""
    times = motion.samples.shape[1]
    size = scipy.fft.next_fast_len(times, real=True)
    lowest_frequency_bins = size / recipe.rate_hz / recipe.band_s[1]
    spacing = max(round(lowest_frequency_bins / _BANDS_PER_LOWEST_FREQUENCY), _MIN_SPACING_BINS)

    spectra = scipy.fft.rfft(motion.samples * motion.valid, size)
    bands = _split_into_bands(spectra, spacing)
    bands = _at_unit_envelope(bands)
    gain = recipe_gain(recipe, size, motion.nyquist_hz)
    flat = _sum_of_bands(bands)[:, : len(gain)] * gain

    # Each band has unit power, so the variance grows with the number of bands that the gain passes.
    passed_bins = max(float(gain @ gain), 1)
    scale = size * np.sqrt(_BAND_VARIANCE_FACTOR * spacing / passed_bins)
    return np.asarray(scipy.fft.irfft(flat, size)[:, :times] * scale, np.float32)


def _split_into_bands(spectra: Array, spacing: int) -> Array:
    """From (components, bins) to (components, bands, 2 * spacing).

    Each band rises over `spacing` bins while the one below it falls. They overlap smoothly, since
    sharp edges would spread an earthquake over the whole slot.
    """
    components, bins = spectra.shape
    missing_bins = -bins % spacing
    padded = np.pad(spectra, ((0, 0), (0, missing_bins)))
    flanks = padded.reshape(components, -1, spacing)
    rise = rising_taper(spacing)
    return np.concatenate([flanks[:, :-1] * rise, flanks[:, 1:] * (1 - rise)], axis=-1)


def _at_unit_envelope(bands: Array) -> Array:
    """Divide each band by its envelope in time.

    The inverse transform of a band's bins alone is its analytic signal, moved down to zero
    frequency, so each band is normalised at its own low rate.
    """
    bins = bands.shape[-1]
    signals = scipy.fft.ifft(bands, scipy.fft.next_fast_len(_BAND_OVERSAMPLING * bins))
    signals = _divided(signals, _shared_magnitude(signals))
    normalised: Array = scipy.fft.fft(signals, norm="forward")
    return normalised[..., :bins]


def _sum_of_bands(bands: Array) -> Array:
    """Put the bands of `_split_into_bands` back in their places, as (components, bins)."""
    components, band_count, bins = bands.shape
    spacing = bins // 2
    flanks = np.zeros((components, band_count + 1, spacing), bands.dtype)
    flanks[:, :-1] = bands[..., :spacing]
    flanks[:, 1:] += bands[..., spacing:]
    return flanks.reshape(components, -1)


def _unchanged(motion: Motion, recipe: Recipe) -> Array:
    return motion.samples.copy()


_METHODS: dict[str, Callable[[Motion, Recipe], Array]] = {
    Normalisation.RUNNING_MEAN: _running_mean,
    Normalisation.ONE_BIT: _one_bit,
    Normalisation.VECTOR: _vector,
    Normalisation.FREQUENCY_TIME: _frequency_time,
    Normalisation.PHASE: _unchanged,  # its `unit_phasors` are taken after whitening
    Normalisation.NONE: _unchanged,
}
