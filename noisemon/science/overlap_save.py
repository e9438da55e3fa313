"""Exact linear correlation of long series by short transforms.

Series A is cut into narrow blocks, which follow each other without overlap. Series B is cut into
wide blocks, which are the same stretches with `max_lag` more samples at each end:

    A          |-- step --|
    B   |-lag--|-- step --|--lag-|

Within the lag range, the circular correlation of a narrow block with its wide one does not wrap
round. The blocks' cross-spectra can therefore be summed before a single inverse transform, and
for many channels that sum is one matrix product per frequency.
"""

import math
from dataclasses import dataclass

import numpy as np
import scipy  # loads its transforms on first use
from numpy.lib.stride_tricks import sliding_window_view

from noisemon.science.arrays import Array

_TRANSPOSED_ROWS = 32
"""Spectra are transposed this many at a time, which is few enough to stay in the cache."""

# Rough costs in nanoseconds for each sample of a block. Only their ratios matter.
_FORWARD_FFT_NS = 7
_PRODUCT_NS = 0.04
_INVERSE_FFT_NS = 7

_TRIAL_BLOCK_COUNTS = 24
"""How many ways of cutting a series are costed. More would find a slightly cheaper one."""

_MIN_STEP_SAMPLES = 16
"""Blocks are not tried closer together than this, however short the lag range."""


@dataclass(frozen=True)
class OverlapSave:
    """One way to cut series into blocks: by transforms of `size` samples, for `max_lag` samples."""

    size: int
    max_lag: int

    @property
    def step(self) -> int:
        """The samples from one block to the next, which is also the length of a narrow block."""
        return self.size - 2 * self.max_lag

    def block_count(self, times: int) -> int:
        """How many blocks cover a series of `times` samples."""
        return math.ceil(times / self.step)

    def narrow_spectra(self, series: Array) -> Array:
        """The conjugate spectra of A's blocks, as (frequencies, channels, blocks).

        `series` is (..., times), and its leading axes are flattened into channels.
        """
        return self._spectra(series, wide=False)

    def wide_spectra(self, series: Array, spare: Array | None = None) -> Array:
        """The spectra of B's blocks, in the same layout. `spare` is overwritten if it fits."""
        return self._spectra(series, wide=True, spare=spare)

    def correlations(
        self, narrow: Array, wide: Array, channels_a: Array, channels_b: Array
    ) -> Array:
        """The sum over t of A(t) * B(t + lag), for chosen channels of the two spectra.

        `channels_a` indexes `narrow` and `channels_b` indexes `wide`. They broadcast to the
        leading axes of the result, whose last axis runs from -max_lag to max_lag.
        """
        # The product sums over blocks, and gives (frequencies, channels of A, channels of B).
        cross_spectra = np.matmul(narrow, wide.transpose(0, 2, 1))
        cross_spectra = cross_spectra.reshape(len(narrow), -1)
        wanted = channels_a * wide.shape[1] + channels_b
        columns = wanted.ravel()
        lag_count = 2 * self.max_lag + 1
        traces = np.empty((len(columns), lag_count), np.float32)
        for first in range(0, len(columns), _TRANSPOSED_ROWS):
            batch = slice(first, first + _TRANSPOSED_ROWS)
            spectra = cross_spectra.take(columns[batch], axis=1).T
            # A wide block begins `max_lag` early, so the first sample is the most negative lag.
            traces[batch] = scipy.fft.irfft(spectra, self.size)[:, :lag_count]
        return traces.reshape(*wanted.shape, lag_count)

    def _spectra(self, series: Array, wide: bool, spare: Array | None = None) -> Array:
        times = series.shape[-1]
        channels = series.reshape(-1, times)
        block_count = self.block_count(times)
        spectra = _reused_or_new(spare, (self.size // 2 + 1, len(channels), block_count))
        batch_size = max(_TRANSPOSED_ROWS // block_count, 1)

        # `blocks` is a view of `padded`, so each batch of channels is cut by being copied in.
        padded = np.zeros((batch_size, block_count * self.step + 2 * self.max_lag), np.float32)
        blocks = sliding_window_view(padded, self.size, axis=1)[:, :: self.step]
        if not wide:
            blocks = blocks[:, :, self.max_lag : self.max_lag + self.step]

        for first in range(0, len(channels), batch_size):
            batch = channels[first : first + batch_size]
            padded[: len(batch), self.max_lag : self.max_lag + times] = batch
            transformed = scipy.fft.rfft(blocks[: len(batch)], self.size)
            if not wide:
                np.conjugate(transformed, out=transformed)
            spectra[:, first : first + batch_size] = transformed.transpose(2, 0, 1)
        return spectra


def cheapest_size(times: int, max_lag: int, partners: float) -> int:
    """The FFT length with the least work, when each channel has `partners` correlations.

    Short blocks make each pair's inverse transform cheap. Long ones waste less of each forward
    transform on the overlap.
    """

    def cost_ns(size: int) -> float:
        block_count = OverlapSave(size, max_lag).block_count(times)
        per_block_ns = _FORWARD_FFT_NS + _PRODUCT_NS * partners
        return size * (block_count * per_block_ns + _INVERSE_FFT_NS * partners)

    most_blocks = max(times / max(max_lag, _MIN_STEP_SAMPLES), 1)
    block_counts = np.geomspace(1, most_blocks, _TRIAL_BLOCK_COUNTS).astype(int)
    sizes = []
    for block_count in np.unique(block_counts).tolist():
        step = math.ceil(times / block_count)
        sizes.append(int(scipy.fft.next_fast_len(step + 2 * max_lag, real=True)))
    return min(sizes, key=cost_ns)


def _reused_or_new(spare: Array | None, shape: tuple[int, ...]) -> Array:
    """Room for spectra. Using an old array again saves the page faults of fresh memory."""
    if spare is not None and spare.shape == shape:
        return spare
    return np.empty(shape, np.complex64)
