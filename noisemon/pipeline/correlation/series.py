"""Feed one slot of the stations to the correlation kernel, and turn what it gives into sums."""

import math
from collections.abc import Sequence

import numpy as np

from noisemon.pipeline.correlation.station import StationReader
from noisemon.science.arrays import Array
from noisemon.science.correlate import common_samples, correlate, rotate
from noisemon.science.lag_windows import LagWindows
from noisemon.science.recipe import Recipe
from noisemon.science.stack import Sums
from noisemon.science.window_power import slot_sums
from noisemon.store.pairs import Pairs
from noisemon.store.stacking import CoverageRow
from noisemon.times import SECOND

_BITS_PER_BYTE = 8


class SlotSeries:
    """The stations' samples as (stations, components, times), prepared only when asked for.

    The kernel asks for a tile of stations at a time, so the samples of all are never held at once.
    """

    valid: Array
    """One bit for each sample, packed along time. It is filled as stations are prepared."""
    coverage: list[CoverageRow]
    """A row for each station that has been prepared."""

    def __init__(self, readers: Sequence[StationReader], recipe: Recipe, start_ns: int) -> None:
        self.readers = readers
        self.recipe = recipe
        self.start_ns = start_ns
        self.end_ns = start_ns + recipe.slot_s * SECOND
        self.shape = (len(readers), recipe.component_count, recipe.slot_samples)
        packed_length = math.ceil(recipe.slot_samples / _BITS_PER_BYTE)
        self.valid = np.zeros((*self.shape[:2], packed_length), np.uint8)
        self.coverage = []
        self._buffer = np.empty((0, *self.shape[1:]), np.float32)

    def __getitem__(self, stations: slice) -> Array:
        """These stations' samples, which the next call overwrites. An unusable one gives zeros."""
        rows = range(len(self.readers))[stations]
        if len(rows) > len(self._buffer):
            self._buffer = np.empty((len(rows), *self.shape[1:]), np.float32)
        samples = self._buffer[: len(rows)]
        for row, own_samples in zip(rows, samples, strict=True):
            self._prepare(row, into=own_samples)
        return samples

    def _prepare(self, row: int, into: Array) -> None:
        reader = self.readers[row]
        prepared = reader.prepare(self.start_ns)
        coverage = CoverageRow(
            station=reader.station.code,
            start=self.start_ns,
            end=self.end_ns,
            sensor=prepared.sensor,
            used_s=prepared.used_s,
            note=prepared.note,
        )
        self.coverage.append(coverage)
        if prepared.motion is None:
            into[:] = 0
        else:
            into[:] = prepared.motion.samples
            self.valid[row] = np.packbits(prepared.motion.valid, axis=1)

    def rows_of(self, station_ids: Array) -> Array:
        """Where each of these stations is along the first axis. All must be in the series."""
        own_ids = np.array([reader.station.id for reader in self.readers], int)
        by_id = np.argsort(own_ids)
        return by_id[np.searchsorted(own_ids, station_ids, sorter=by_id)]


def correlate_slot(series: SlotSeries, pairs: Pairs, lag_windows: LagWindows) -> Sums:
    """The slot's sums for those of the pairs whose stations have usable data at the same time."""
    recipe = series.recipe
    rows_a = series.rows_of(pairs.a)
    rows_b = series.rows_of(pairs.b)
    # The kernel comes first, since it is what has the stations prepared and so fills `valid`.
    traces = correlate(series, rows_a, rows_b, recipe.max_lag_samples)
    seconds = common_samples(series.valid, rows_a, rows_b) / recipe.rate_hz
    seconds[seconds < recipe.max_lag_s] = 0  # So short an overlap cannot fill the lags.
    overlapping = seconds.any(axis=(1, 2))
    if not overlapping.all():
        pairs = pairs.rows(overlapping)
        seconds = seconds[overlapping]
        traces = traces[overlapping]

    # A sum of products over samples, times the sampling interval, is T * C.
    interval_s = np.where(seconds > 0, 1 / recipe.rate_hz, 0).astype(np.float32)
    traces *= interval_s[..., None]
    if recipe.horizontals:
        traces = rotate(traces, pairs.azimuth_deg, pairs.back_azimuth_deg)
    component_pairs = recipe.component_count**2
    traces = traces.reshape(len(pairs), component_pairs, traces.shape[-1])
    seconds = seconds.reshape(len(pairs), component_pairs)
    return slot_sums(pairs.ids, traces, seconds, pairs.distance_km, lag_windows)
