"""The settings that shape a slot's correlations, and the sizes that follow from them."""

from dataclasses import dataclass
from enum import StrEnum
from functools import lru_cache

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.science.resample import Grid
from noisemon.science.velocity import taper_samples
from noisemon.times import ns

THREE_COMPONENTS = 3
"""How many rows a station's motion has with its horizontals: up, north and east."""

VERTICAL_ROWS = slice(0, 1)
HORIZONTAL_ROWS = slice(1, THREE_COMPONENTS)

_SAMPLE_BYTES = np.dtype(np.float32).itemsize

_PAD_TAPERS = 2
"""The pad at each end of a slot holds the taper, and as much again for the filters to settle."""

_CACHED_GAINS = 8
"""A profile needs one gain for each Nyquist frequency among its sensors, and those are few."""


class Normalisation(StrEnum):
    """The normalisations in time, by the names that the settings give them."""

    RUNNING_MEAN = "running-mean"
    ONE_BIT = "one-bit"
    VECTOR = "vector"
    FREQUENCY_TIME = "frequency-time"
    PHASE = "phase"
    NONE = "none"


@dataclass(frozen=True)
class Recipe:
    """Everything that shapes a slot's correlations."""

    rate_hz: float
    """The sampling rate of the common grid."""
    band_s: Band
    window_s: float
    """The length of the windows that are whitened."""
    overlap: float
    """The share of a window that the next one also covers."""
    slot_s: int
    max_lag_s: float
    horizontals: bool = False
    """Whether north and east are correlated beside the vertical."""
    normalisation: str = Normalisation.RUNNING_MEAN.value
    whiten: bool = True

    @property
    def slot_samples(self) -> int:
        """The length of a slot on the grid."""
        return round(self.slot_s * self.rate_hz)

    @property
    def max_lag_samples(self) -> int:
        """The largest lag. A correlation has this many samples on each side of zero."""
        return round(self.max_lag_s * self.rate_hz)

    @property
    def component_count(self) -> int:
        """How many components each station brings."""
        return THREE_COMPONENTS if self.horizontals else 1

    @property
    def station_bytes(self) -> int:
        """The size of one station's prepared slot."""
        return _SAMPLE_BYTES * self.component_count * self.slot_samples

    @property
    def pair_bytes(self) -> int:
        """The size of one pair's correlations."""
        lag_count = 2 * self.max_lag_samples + 1
        return _SAMPLE_BYTES * self.component_count**2 * lag_count

    @property
    def pad_samples(self) -> int:
        """Data taken beyond each end of the slot, so that tapers and filters spare the slot."""
        return _PAD_TAPERS * taper_samples(self.band_s, self.rate_hz)

    @property
    def pad_ns(self) -> int:
        """`pad_samples` as a length of time."""
        return ns(self.pad_samples / self.rate_hz)

    def grid(self, slot_start_ns: int) -> Grid:
        """The times at which a station is sampled for a slot, with the pad at each end."""
        count = self.slot_samples + 2 * self.pad_samples
        return Grid(slot_start_ns - self.pad_ns, self.rate_hz, count)


@lru_cache(maxsize=_CACHED_GAINS)
def recipe_gain(recipe: Recipe, size: int, nyquist_hz: float) -> Array:
    """The gain of the recipe's band at the frequencies of a real transform of `size` samples."""
    frequency_hz = scipy.fft.rfftfreq(size, 1 / recipe.rate_hz)
    return band_gain(frequency_hz, recipe.band_s, nyquist_hz)
