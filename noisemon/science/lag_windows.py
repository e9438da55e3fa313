"""Where in lag and in frequency the power of a correlation is measured.

Each side of a correlation has a signal window, which holds the surface wave, and a coda after it:

    | acausal coda | acausal signal |     | causal signal | causal coda |
    -max_lag                           0                          max_lag
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain
from noisemon.science.runs import ROUNDING_SAMPLES

WINDOWS = ("acausal_coda", "acausal_signal", "causal_signal", "causal_coda")
"""The lag windows, in the order of their lags, which is also their order on an array's axis."""

ACAUSAL_CODA, ACAUSAL_SIGNAL, CAUSAL_SIGNAL, CAUSAL_CODA = range(len(WINDOWS))

_SPECTRUM_BINS = 24
"""The most bins that a spectrum is kept in. Each adds a stored number to every sum of a pair."""

_MAX_SIGNAL_SHARE = 0.8
"""The signal window ends by this share of the largest lag, so that some coda is always left."""

_TRAILING_PERIODS = 2
"""The signal window ends this many periods after the slowest wave, to hold the rest of its train.

It begins one period before the fastest.
"""

_MIN_SIGNAL_SAMPLES = 2
"""The signal window is never shorter, and never holds lag zero, so that no window is empty."""


@dataclass(frozen=True)
class LagWindows:
    """Where power is measured: in four lag windows of each band, and in bins of frequency."""

    rate_hz: float
    max_lag_samples: int
    bands_s: tuple[Band, ...]
    """The first band is the whole band of the correlations, and the others are narrower."""
    velocity_km_s: tuple[float, float]
    """Of the slowest and of the fastest surface wave."""

    @property
    def lags_s(self) -> Array:
        """The lag of each sample of a correlation."""
        return np.arange(-self.max_lag_samples, self.max_lag_samples + 1) / self.rate_hz

    @property
    def window_measures(self) -> int:
        """How many of a trace's measures are of lag windows. The bins follow them."""
        return len(WINDOWS) * len(self.bands_s)

    @property
    def measure_count(self) -> int:
        """How many powers are measured in one trace."""
        bin_count = len(self.bin_edges) - 1
        return self.window_measures + bin_count

    @cached_property
    def fft_size(self) -> int:
        """The length of a correlation's Fourier transform."""
        return int(scipy.fft.next_fast_len(2 * self.max_lag_samples + 1, real=True))

    @cached_property
    def bin_edges(self) -> Array:
        """Indices into the spectrum, evenly spaced in log frequency across the whole band.

        A bin runs from its edge up to the next. Bins that would be empty are left out.
        """
        shortest_s, longest_s = self.bands_s[0]
        edges_hz = np.geomspace(1 / longest_s, 1 / shortest_s, _SPECTRUM_BINS + 1)
        edges = edges_hz * self.fft_size / self.rate_hz
        edges[-1] += 1  # so that the last bin holds the band's highest frequency
        spectrum_length = self.fft_size // 2 + 1
        return np.unique(np.clip(np.rint(edges), 1, spectrum_length).astype(int))

    @property
    def bin_periods_s(self) -> Array:
        """The period at each bin's middle frequency, from the longest to the shortest."""
        middles = (self.bin_edges[:-1] + self.bin_edges[1:] - 1) / 2
        return np.asarray(self.fft_size / self.rate_hz / middles)

    def signal_window_s(self, distance_km: Array, band: int = 0) -> tuple[Array, Array]:
        """The surface wave's first and last lag, both positive, in the shape of `distance_km`.

        They are distance / fastest - period and distance / slowest + 2 periods, where the period
        is the geometric middle of the band. The last fifth of the lags is always coda.
        """
        period_s = np.sqrt(np.prod(self.bands_s[band]))
        slowest_km_s, fastest_km_s = self.velocity_km_s
        sample_s = 1 / self.rate_hz
        end_s = distance_km / slowest_km_s + _TRAILING_PERIODS * period_s
        end_s = np.clip(end_s, (1 + _MIN_SIGNAL_SAMPLES) * sample_s, self._last_signal_lag_s)
        start_s = distance_km / fastest_km_s - period_s
        start_s = np.clip(start_s, sample_s, end_s - _MIN_SIGNAL_SAMPLES * sample_s)
        return start_s, end_s

    def signal_window_samples(self, distance_km: Array, band: int = 0) -> tuple[Array, Array]:
        """The first lag of the signal window and the first lag of the coda, in samples."""
        start_s, end_s = self.signal_window_s(distance_km, band)
        start = np.ceil(start_s * self.rate_hz - ROUNDING_SAMPLES).astype(int)
        end = np.ceil(end_s * self.rate_hz - ROUNDING_SAMPLES).astype(int)
        return start, end

    def signal_mask(self, distance_km: Array, band: int = 0) -> Array:
        """(pairs, lags), true in the signal windows of both sides."""
        start_s, end_s = self.signal_window_s(distance_km, band)
        lag_s = np.abs(self.lags_s)
        return np.asarray((lag_s >= start_s[:, None]) & (lag_s < end_s[:, None]))

    def holds_signal(self, distance_km: Array) -> Array:
        """For each distance, whether at least the fastest surface wave arrives before the coda."""
        _, fastest_km_s = self.velocity_km_s
        return np.asarray(distance_km / fastest_km_s < self._last_signal_lag_s)

    def in_bands(self, traces: Array, spectra: Array) -> list[Array]:
        """(..., lags) traces in each band, given their real transforms of length `fft_size`.

        The traces are in the first band already, so that one is not filtered again.
        """
        by_band = [traces]
        for gain in self._narrow_gains:
            filtered = scipy.fft.irfft(spectra * gain, self.fft_size)
            by_band.append(filtered[..., : traces.shape[-1]])
        return by_band

    @property
    def _last_signal_lag_s(self) -> float:
        return _MAX_SIGNAL_SHARE * self.max_lag_samples / self.rate_hz

    @cached_property
    def _narrow_gains(self) -> list[Array]:
        frequency_hz = scipy.fft.rfftfreq(self.fft_size, 1 / self.rate_hz)
        return [band_gain(frequency_hz, band_s, self.rate_hz / 2) for band_s in self.bands_s[1:]]
