"""From recorded counts to ground velocity, up, north and east, on the common grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.deconvolution import Deconvolution
from noisemon.science.filters import Band
from noisemon.science.resample import KERNEL_HALF_WIDTH_SAMPLES, Grid
from noisemon.science.runs import Run
from noisemon.science.sensors import Epoch, in_force

# The axes of a channel's direction, which are also the rows of a Motion.
_AXES = 3
_UP = slice(0, 1)
_NORTH_EAST = slice(1, 3)
_UP_NORTH_EAST = slice(0, 3)

_TAPER_PERIODS = 2
"""A taper lasts this many of the band's longest periods. A shorter one would lose less data beside
a gap, and ring more within the band."""

_MIN_DETERMINANT = 0.5
"""Channels must be this near to perpendicular, or unmixing them would magnify their noise. For two
horizontals it is the sine of the angle between them, so 30 degrees."""


@dataclass(frozen=True)
class Motion:
    """`samples` is (components, times) float32, in m/s, or in counts without a response.

    `valid` has the same shape, and is false in gaps and in the tapers beside them.
    `nyquist_hz` is that of the recording or of the grid, whichever is lower.
    """

    samples: Array
    valid: Array
    nyquist_hz: float


@dataclass(frozen=True)
class _Projection:
    """The `rows` of a Motion are `mixing`, which is (rows, channels), times the channels."""

    rows: slice
    channels: list[Epoch]
    mixing: Array


def taper_samples(band_s: Band, rate_hz: float) -> int:
    """The length of the taper on each side of a gap. It covers the resampling kernel at least."""
    _, longest_period_s = band_s
    return max(round(_TAPER_PERIODS * longest_period_s * rate_hz), 2 * KERNEL_HALF_WIDTH_SAMPLES)


def ground_motion(
    runs: Mapping[str, Sequence[Run]],
    epochs: Sequence[Epoch],
    grid: Grid,
    band_s: Band,
    horizontals: bool = False,
) -> Motion:
    """Band-passed velocity from one sensor's runs, which are given by channel.

    The result has the row Z, or with `horizontals` the rows Z, N and E, positive up, north and
    east. In frequency, each channel is counts * band-pass / response. Each stretch between changes
    of metadata is converted with the epochs in force.
    """
    rates_hz = [run.rate_hz for channel_runs in runs.values() for run in channel_runs]
    nyquist_hz = min([grid.rate_hz, *rates_hz]) / 2
    deconvolution = Deconvolution(grid, band_s, nyquist_hz, taper_samples(band_s, grid.rate_hz))
    shape = (_AXES if horizontals else 1, grid.count)
    samples = np.zeros(shape, np.float32)
    valid = np.zeros(shape, bool)
    for start_ns, end_ns in pairwise(_metadata_changes_ns(epochs, grid)):
        for projection in _projections(in_force(epochs, start_ns), horizontals):
            all_valid = np.ones(grid.count, bool)
            for epoch, weights in zip(projection.channels, projection.mixing.T, strict=True):
                parts = [run.between(start_ns, end_ns) for run in runs.get(epoch.channel, ())]
                velocity, channel_valid = deconvolution.apply(parts, epoch.response)
                samples[projection.rows] += weights[:, None] * velocity
                all_valid &= channel_valid
            valid[projection.rows] |= all_valid
    return Motion(samples, valid, nyquist_hz)


def _metadata_changes_ns(epochs: Sequence[Epoch], grid: Grid) -> list[int]:
    """The ends of the grid, and the times between them at which an epoch begins or ends."""
    edges_ns = {epoch.start_ns for epoch in epochs} | {epoch.end_ns for epoch in epochs}
    inside_ns = {edge_ns for edge_ns in edges_ns if grid.start_ns < edge_ns < grid.end_ns}
    return sorted({grid.start_ns, grid.end_ns} | inside_ns)


def _projections(epochs: list[Epoch], horizontals: bool) -> list[_Projection]:
    """The ways to get the wanted rows from these channels. A row that has none stays invalid.

    The vertical is kept apart from the horizontals, so that a gap in them does not cost it.
    """
    oriented = [epoch for epoch in epochs if epoch.direction is not None]
    verticals = [epoch for epoch in oriented if epoch.is_vertical]
    others = [epoch for epoch in oriented if not epoch.is_vertical]
    if verticals:
        candidates = [_projection(verticals[:1], axes=_UP, rows=_UP)]
        if horizontals:
            candidates.append(_projection(others[:2], axes=_NORTH_EAST, rows=_NORTH_EAST))
    else:
        # Three inclined components, as in a Galperin sensor, are all needed for any row.
        rows = _UP_NORTH_EAST if horizontals else _UP
        candidates = [_projection(others, axes=_UP_NORTH_EAST, rows=rows)]
    return [projection for projection in candidates if projection is not None]


def _projection(channels: list[Epoch], axes: slice, rows: slice) -> _Projection | None:
    """Solve for the motion along `axes`, of which `rows` are the first; None if it is ill-posed."""
    directions = np.array([epoch.direction for epoch in channels]).reshape(-1, _AXES)[:, axes]
    channel_count, axis_count = directions.shape
    if channel_count == axis_count and abs(np.linalg.det(directions)) > _MIN_DETERMINANT:
        mixing = np.linalg.inv(directions)[: rows.stop - rows.start]
        return _Projection(rows, channels, mixing.astype(np.float32))
    return None
