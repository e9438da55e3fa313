"""Put one channel on the common grid, band-pass it, and take out its response."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from math import ceil
from typing import NamedTuple

import numpy as np
import scipy  # loads its transforms on first use
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain, ramp
from noisemon.science.resample import Grid, onto_grid
from noisemon.science.runs import Run
from noisemon.science.sensors import Response

_WATER_LEVEL = 1e-4
"""The response is taken to be at least this share of its peak within the band. A lower level would
restore more of a geophone's long periods, and magnify more of its own noise."""

_MARGIN_TAPERS = 8
"""The margin of a block, in taper lengths. The filter's ringing must die away within it."""

_MIN_BLOCK_TAPERS = 64
"""A block is longer than this many tapers, so its two margins waste under a quarter of it."""

_MIN_BLOCK_SAMPLES = 8192
"""Small blocks stay in the processor's cache, but each has an overhead."""

_MIN_BLOCKS = 4
"""A grid no longer than this many blocks is filtered in one piece, which needs no margins."""

_CACHED_FILTERS = 16
_CACHED_LINES = 2
"""Each entry can be as long as the grid, so only those of the last few channels are kept."""


class _Blocks(NamedTuple):
    """The length of an FFT, and the margin that is dropped at each of its ends, in samples."""

    size: int
    margin: int


@dataclass(frozen=True)
class Deconvolution:
    """What the channels of a sensor share. `taper` is the number of samples tapered at a gap."""

    grid: Grid
    band_s: Band
    nyquist_hz: float
    taper: int

    def apply(self, runs: Sequence[Run], response: Response | None) -> tuple[Array, Array]:
        """A channel's band-passed velocity in float32, and where it is valid, each (grid.count,).

        The velocity is in m/s, or in counts without a response.
        """
        size, margin = self._blocks()
        hop = size - 2 * margin
        block_count = ceil(self.grid.count / hop)
        padded = np.zeros(block_count * hop + 2 * margin, np.float32)
        valid = self._lay_out(runs, padded[margin:])

        # This is the overlap-save method: the margins take up what wraps around in each block.
        spectra = scipy.fft.rfft(sliding_window_view(padded, size)[::hop])
        spectra *= _inverse_filter(response, size, self.grid.rate_hz, self.band_s, self.nyquist_hz)
        filtered = scipy.fft.irfft(spectra, size, overwrite_x=True)
        joined = filtered[:, margin : margin + hop].ravel()
        return joined[: self.grid.count], valid

    def _blocks(self) -> _Blocks:
        """A long slot is filtered in blocks, which is four times faster than in one piece."""
        next_power_of_two = 2 ** (_MIN_BLOCK_TAPERS * self.taper).bit_length()
        size = max(next_power_of_two, _MIN_BLOCK_SAMPLES)
        if self.grid.count > _MIN_BLOCKS * size:
            return _Blocks(size, margin=_MARGIN_TAPERS * self.taper)
        return _Blocks(int(scipy.fft.next_fast_len(self.grid.count, real=True)), margin=0)

    def _lay_out(self, runs: Sequence[Run], series: Array) -> Array:
        """Write each run into `series`, detrended and tapered. Return where no taper or gap is."""
        taper = self.taper
        rise = ramp((np.arange(taper) + 1 / 2) / taper).astype(np.float32)
        valid = np.zeros(self.grid.count, bool)
        for run in runs:
            # A run that would be all taper, give or take a sample at each end, is not resampled.
            expected_count = len(run.samples) / run.rate_hz * self.grid.rate_hz
            if expected_count <= 2 * (taper + 1):
                continue
            first, values = onto_grid(run, self.grid)
            if len(values) <= 2 * taper:
                continue
            _detrend(values)
            values[:taper] *= rise
            values[-taper:] *= rise[::-1]
            stop = first + len(values)
            series[first:stop] = values
            valid[first + taper : stop - taper] = True
        return valid


def _detrend(values: Array) -> None:
    """Subtract the least-squares straight line, in place."""
    line = _unit_line(len(values))
    values -= line * (line @ values) + values.mean()


@lru_cache(maxsize=_CACHED_LINES)
def _unit_line(count: int) -> Array:
    """A straight line of zero mean and unit length."""
    line = np.arange(count) - (count - 1) / 2
    return np.asarray(line / np.linalg.norm(line), np.float32)


@lru_cache(maxsize=_CACHED_FILTERS)
def _inverse_filter(
    response: Response | None, size: int, rate_hz: float, band_s: Band, nyquist_hz: float
) -> Array:
    """The band-pass over the response. The water level limits the gain and keeps the phase."""
    frequency_hz = scipy.fft.rfftfreq(size, 1 / rate_hz)
    gain = band_gain(frequency_hz, band_s, nyquist_hz)
    if response is None or not gain.any():
        return gain
    transfer = response.at(frequency_hz)
    amplitude = np.abs(transfer)
    least_amplitude = _WATER_LEVEL * amplitude[gain > 0].max()
    amplitude = np.maximum(amplitude, least_amplitude)
    return np.asarray(gain * np.exp(-1j * np.angle(transfer)) / amplitude, np.complex64)
