"""The unit of work: some slots of one day, as a pure function of records, metadata and settings."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from noisemon.jobs.correlation.station import Station, StationReader
from noisemon.science.arrays import Array
from noisemon.science.convergence import Gauge, slot_sums
from noisemon.science.correlate import common_samples, correlate, rotate
from noisemon.science.preprocess import Recipe
from noisemon.science.stack import Sums
from noisemon.store.pairs import Pairs
from noisemon.store.stacking import SlotResult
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
    `slots` are all of its. `to_come` counts the later tasks that commit together with this one."""

    recipe: Recipe
    gauge: Gauge
    stations: Sequence[Station]
    sites: int
    pairs: Pairs
    slots: Sequence[Slot]
    age: Literal["", "sealed", "merged"] = ""
    to_come: int = 0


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


def _run_slot(
    task: Task, readers: list[StationReader], slot: Slot, pairs: Pairs, before: Array, now: Array
) -> SlotResult:
    recipe = task.recipe
    needed = (now > 0) & (now != before)
    needed[pairs.a] = needed[pairs.b] = True
    shape = int(needed.sum()), 3 if recipe.horizontals else 1, recipe.slot_samples
    series, valid = np.empty(shape, np.float32), np.empty((*shape[:2], -(-shape[2] // 8)), np.uint8)
    row, filled, coverage = np.full(task.sites, -1), 0, []
    for reader in readers:
        station = reader.station
        if needed[station.id]:
            prepared = reader.prepare(slot.start_ns)
            coverage.append((station.code, prepared.sensor, prepared.used_s, prepared.note))
            if prepared.motion:
                series[filled] = prepared.motion.samples
                valid[filled] = np.packbits(prepared.motion.valid, axis=1)
                row[station.id], filled = filled, filled + 1
        elif not (now[station.id] or before[station.id]) and (why := reader.excuse(slot.start_ns)):
            coverage.append((station.code, "", 0.0, why))
    sums = _correlate(task, series[:filled], valid[:filled], row, pairs)
    last_pair = max(int(task.pairs.ids.max(initial=0)), slot.last_pair)
    signatures = np.where(now > 0, now, before)
    return SlotResult(slot.start_ns, pairs.ids, [sums], signatures, last_pair, coverage)


def _correlate(task: Task, series: Array, valid: Array, row: Array, pairs: Pairs) -> Sums:
    recipe, components = task.recipe, series.shape[1] ** 2
    pairs = pairs.rows((row[pairs.a] >= 0) & (row[pairs.b] >= 0))
    seconds = common_samples(valid, row[pairs.a], row[pairs.b]) / recipe.rate_hz
    seconds[seconds < recipe.max_lag_s] = 0  # too short to fill the lags
    overlapping = seconds.any(axis=(1, 2))
    pairs, seconds = pairs.rows(overlapping), seconds[overlapping]
    traces = correlate(series, row[pairs.a], row[pairs.b], recipe.lag_samples)
    traces *= ((seconds > 0) / recipe.rate_hz).astype(np.float32)[..., None]
    if recipe.horizontals:
        traces = rotate(traces, pairs.azimuth_deg, pairs.back_azimuth_deg)
    traces = traces.reshape(len(pairs), components, traces.shape[-1])
    seconds = seconds.reshape(len(pairs), components)
    return slot_sums(pairs.ids, traces, seconds, pairs.distance_km, task.gauge)
