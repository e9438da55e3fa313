"""The unit of work: some slots of one day, as a pure function of records, metadata and settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from noisemon.pipeline.correlation.station import Station, StationReader
from noisemon.science.arrays import Array
from noisemon.science.convergence import LagWindows, slot_sums
from noisemon.science.correlate import common_samples, correlate, rotate
from noisemon.science.preprocess import Recipe
from noisemon.science.stack import Sums
from noisemon.store.pairs import Pairs
from noisemon.store.stacking import SlotResult
from noisemon.store.sum_files import set_down
from noisemon.times import SECOND


@dataclass(frozen=True)
class Slot:
    """With what it was last computed from, as `Stacks.signatures` gives it."""

    start_ns: int
    signatures: Array
    last_pair: int


@dataclass(frozen=True)
class Task:
    """Neighbours are adjacent in `stations`, whose ids are below `sites`. For an aged day,
    `slots` are all of its. `to_come` counts the later tasks that commit together with this one.
    A task on the store's own machine is given its folder, and leaves large results in its spool.
    """

    recipe: Recipe
    lag_windows: LagWindows
    stations: Sequence[Station]
    sites: int
    pairs: Pairs
    slots: Sequence[Slot]
    age: Literal["", "sealed", "merged"] = ""
    to_come: int = 0
    store: Path | None = None


@dataclass(frozen=True)
class Outcome:
    results: list[SlotResult]
    station_ids: Array
    to_come: int


def run_task(task: Task) -> Outcome:
    """Compute those pairs of each slot that are new, or whose records or metadata have changed."""
    span = task.slots[0].start_ns, task.slots[-1].start_ns + task.recipe.slot_s * SECOND
    readers = [StationReader(station, task.recipe, *span) for station in task.stations]
    before = np.zeros((len(task.slots), task.sites), np.uint64)
    now = before.copy()
    for k, slot in enumerate(task.slots):
        before[k, : len(slot.signatures)] = slot.signatures
        for reader in readers:
            now[k, reader.station.id] = reader.signature(slot.start_ns)
    redone = _stale_pairs(task, before, now)
    results = [
        _run_slot(task, readers, slot, task.pairs.rows(redone[k]), before[k], now[k])
        for k, slot in enumerate(task.slots)
    ]
    return Outcome(results, np.array([each.id for each in task.stations], int), task.to_come)


def _stale_pairs(task: Task, before: Array, now: Array) -> Array:
    """(slots, pairs). A pair whose records have left the archive keeps what it has."""
    a, b = task.pairs.a, task.pairs.b
    possible = (now[:, a] > 0) & (now[:, b] > 0)
    new = task.pairs.ids > np.array([slot.last_pair for slot in task.slots])[:, None]
    changed = now != before
    stale: Array = possible & (changed[:, a] | changed[:, b] | new)
    if task.age:
        stacked = (before[:, a] > 0) & (before[:, b] > 0) & ~new
        fixed = stacked if task.age == "merged" else stacked & ~possible
        stale = possible & stale.any(axis=0) & ~fixed.any(axis=0)
    return stale


class _Series:
    """The stations' samples for the kernel, prepared when it asks. An unusable one gives zeros."""

    def __init__(self, readers: list[StationReader], recipe: Recipe, slot_ns: int) -> None:
        self.readers, self.slot_ns = readers, slot_ns
        self.shape = len(readers), recipe.channels, recipe.slot_samples
        self.valid = np.zeros((*self.shape[:2], -(-self.shape[2] // 8)), np.uint8)
        self.coverage: list[tuple[str, str, float, str | None]] = []
        self._samples = np.empty((0, *self.shape[1:]), np.float32)

    def __getitem__(self, stations: slice) -> Array:
        """The next call overwrites the result."""
        rows = range(len(self.readers))[stations]
        if len(rows) > len(self._samples):
            self._samples = np.empty((len(rows), *self.shape[1:]), np.float32)
        for samples, row in zip(self._samples, rows, strict=False):
            reader = self.readers[row]
            prepared = reader.prepare(self.slot_ns)
            self.coverage.append(
                (reader.station.code, prepared.sensor, prepared.used_s, prepared.note)
            )
            if prepared.motion:
                samples[:] = prepared.motion.samples
                self.valid[row] = np.packbits(prepared.motion.valid, axis=1)
            else:
                samples[:] = 0
        return self._samples[: len(rows)]


def _run_slot(
    task: Task, readers: list[StationReader], slot: Slot, pairs: Pairs, before: Array, now: Array
) -> SlotResult:
    needed = (now > 0) & (now != before)
    needed[pairs.a] = needed[pairs.b] = True
    series = _Series([r for r in readers if needed[r.station.id]], task.recipe, slot.start_ns)
    row = np.full(task.sites, -1)
    row[[reader.station.id for reader in series.readers]] = np.arange(len(series.readers))
    sums = _correlate(task, series, row[pairs.a], row[pairs.b], pairs)
    sums = set_down(sums, task.store) if task.store else sums
    for reader in readers:
        known = now[reader.station.id] or before[reader.station.id]
        if not known and (why := reader.excuse(slot.start_ns)):
            series.coverage.append((reader.station.code, "", 0.0, why))
    last_pair = max(int(task.pairs.ids.max(initial=0)), slot.last_pair)
    signatures = np.where(now > 0, now, before)
    return SlotResult(slot.start_ns, pairs.ids, [sums], signatures, last_pair, series.coverage)


def _correlate(task: Task, series: _Series, first: Array, second: Array, pairs: Pairs) -> Sums:
    recipe, components = task.recipe, series.shape[1] ** 2
    traces = correlate(series, first, second, recipe.lag_samples)
    seconds = common_samples(series.valid, first, second) / recipe.rate_hz
    seconds[seconds < recipe.max_lag_s] = 0  # too short to fill the lags
    if not (overlapping := seconds.any(axis=(1, 2))).all():
        pairs, seconds, traces = pairs.rows(overlapping), seconds[overlapping], traces[overlapping]
    traces *= ((seconds > 0) / recipe.rate_hz).astype(np.float32)[..., None]
    if recipe.horizontals:
        traces = rotate(traces, pairs.azimuth_deg, pairs.back_azimuth_deg)
    traces = traces.reshape(len(pairs), components, traces.shape[-1])
    seconds = seconds.reshape(len(pairs), components)
    return slot_sums(pairs.ids, traces, seconds, pairs.distance_km, task.lag_windows)
