"""From recorded counts to ground velocity, up, north and east, on the common grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np
import scipy  # loads its transforms on first use

from noisemon.science.arrays import Array
from noisemon.science.filters import Band, band_gain, ramp
from noisemon.science.resample import HALF_WIDTH, Grid, onto_grid
from noisemon.science.runs import Run
from noisemon.science.sensors import Epoch, Response, in_force

_WATER_LEVEL = 1e-4


@dataclass(frozen=True)
class Motion:
    """`samples` is (components, times) float32, in m/s, or in counts without a response.

    `valid` has the same shape, and is false in gaps and in the tapers beside them.
    `nyquist_hz` is that of the recording or of the grid, whichever is lower.
    """

    samples: Array
    valid: Array
    nyquist_hz: float


def taper_samples(band_s: Band, rate_hz: float) -> int:
    """The length of the taper on each side of a gap."""
    return max(round(2 * band_s[1] * rate_hz), 2 * HALF_WIDTH)


def ground_motion(
    runs: Mapping[str, Sequence[Run]],
    epochs: Sequence[Epoch],
    grid: Grid,
    band_s: Band,
    horizontals: bool = False,
) -> Motion:
    """Band-passed velocity from one sensor's runs, by channel: Z, or Z, N and E.

    Each stretch between changes of metadata is converted with the epochs in force.
    """
    shape = (3 if horizontals else 1, grid.count)
    samples, valid = np.zeros(shape, np.float32), np.zeros(shape, bool)
    rates = [grid.rate_hz, *(run.rate_hz for each in runs.values() for run in each)]
    nyquist_hz = min(rates) / 2
    taper = taper_samples(band_s, grid.rate_hz)
    size, _ = _blocking(grid.count, taper)
    changes = {t for e in epochs for t in (e.start_ns, e.end_ns) if grid.start_ns < t < grid.end_ns}
    for start, end in pairwise(sorted({grid.start_ns, grid.end_ns} | changes)):
        for rows, inputs, mixing in _projections(in_force(epochs, start), horizontals):
            converted = [
                _convert(
                    [run.between(start, end) for run in runs.get(epoch.channel, ())],
                    grid,
                    _inverse_filter(epoch.response, size, grid.rate_hz, band_s, nyquist_hz),
                    taper,
                )
                for epoch in inputs
            ]
            usable = np.logical_and.reduce([covered for _, covered in converted])
            for weights, (values, _) in zip(mixing.T, converted, strict=True):
                samples[rows] += weights[:, None] * values
            valid[rows] |= usable
    return Motion(samples, valid, nyquist_hz)


def _projections(epochs: list[Epoch], horizontals: bool) -> list[tuple[slice, list[Epoch], Array]]:
    """For each group of output rows: the channels it needs, and the matrix that mixes them."""
    known = [e for e in epochs if e.direction is not None]
    vertical = [e for e in known if e.is_vertical][:1]
    others = [e for e in known if not e.is_vertical]
    count = 3 if horizontals else 1
    if not vertical:  # three inclined components, as in a Galperin sensor
        groups = [(slice(0, count), others, slice(0, 3))]
    else:
        groups = [(slice(0, 1), vertical, slice(0, 1))]
        groups += [(slice(1, 3), others[:2], slice(1, 3))] if horizontals else []
    projections = []
    for rows, inputs, axes in groups:
        matrix = np.array([e.direction for e in inputs]).reshape(-1, 3)[:, axes]
        if matrix.shape[0] == matrix.shape[1] and abs(np.linalg.det(matrix)) > 0.5:
            mixing = np.linalg.inv(matrix)[: rows.stop - rows.start]
            projections.append((rows, inputs, mixing.astype(np.float32)))
    return projections


def _convert(runs: list[Run], grid: Grid, inverse: Array, taper: int) -> tuple[Array, Array]:
    size, margin = _blocking(grid.count, taper)
    step = size - 2 * margin
    padded = np.zeros(-(-grid.count // step) * step + 2 * margin, np.float32)
    series, valid = padded[margin:], np.zeros(grid.count, bool)
    rise = ramp((np.arange(taper) + 0.5) / taper).astype(np.float32)
    for run in runs:
        if len(run.samples) / run.rate_hz * grid.rate_hz <= 2 * taper + 2:
            continue
        first, values = onto_grid(run, grid)
        if len(values) <= 2 * taper:
            continue
        _detrend(values)
        values[:taper] *= rise
        values[-taper:] *= rise[::-1]
        series[first : first + len(values)] = values
        valid[first + taper : first + len(values) - taper] = True
    spectra = scipy.fft.rfft(np.lib.stride_tricks.sliding_window_view(padded, size)[::step])
    spectra *= inverse
    filtered = scipy.fft.irfft(spectra, size, overwrite_x=True)[:, margin : margin + step]
    return filtered.ravel()[: grid.count], valid


def _blocking(count: int, taper: int) -> tuple[int, int]:
    """The FFT length, and the margin dropped at each end of a block.

    A long slot is filtered in overlapping blocks, which is four times faster than in one piece.
    """
    size = max(1 << (64 * taper).bit_length(), 8192)
    return (
        (size, 8 * taper)
        if count > 4 * size
        else (int(scipy.fft.next_fast_len(count, real=True)), 0)
    )


def _detrend(values: Array) -> None:
    line = _unit_line(len(values))
    values -= line * (line @ values) + values.mean()


@lru_cache(maxsize=2)
def _unit_line(count: int) -> Array:
    line = np.arange(count) - (count - 1) / 2
    return np.asarray(line / np.linalg.norm(line), np.float32)


@lru_cache(maxsize=16)
def _inverse_filter(
    response: Response | None, size: int, rate_hz: float, band_s: Band, nyquist_hz: float
) -> Array:
    """The band-pass over the response. The water level limits the gain and keeps the phase."""
    frequency_hz = scipy.fft.rfftfreq(size, 1 / rate_hz)
    gain = band_gain(frequency_hz, band_s, nyquist_hz)
    if response is None or not gain.any():
        return gain
    values = response.at(frequency_hz)
    amplitude = np.abs(values)
    amplitude = np.maximum(amplitude, _WATER_LEVEL * amplitude[gain > 0].max())
    return np.asarray(gain * np.exp(-1j * np.angle(values)) / amplitude, np.complex64)
