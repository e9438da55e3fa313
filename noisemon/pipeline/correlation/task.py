"""The unit of work: some slots of one day, as a pure function of records, metadata and settings."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.pipeline.correlation.series import SlotSeries, correlate_slot
from noisemon.pipeline.correlation.station import NO_SIGNATURE, Station, StationReader
from noisemon.science.arrays import Array
from noisemon.science.lag_windows import LagWindows
from noisemon.science.recipe import Recipe
from noisemon.store.pairs import Pairs
from noisemon.store.stack_catalogue import DayAge
from noisemon.store.stacking import CoverageRow, SlotResult
from noisemon.store.sum_files import set_down
from noisemon.times import SECOND


@dataclass(frozen=True)
class Slot:
    """A slot, with what it was last computed from, as `Stacks.signatures` gives it."""

    start_ns: int
    signatures: Array
    last_pair: int


@dataclass(frozen=True)
class Task:
    """All that a worker needs, besides the archive's files."""

    recipe: Recipe
    lag_windows: LagWindows
    stations: Sequence[Station]
    """Neighbours are adjacent."""
    site_count: int
    """How many stations the profile has. A block has fewer, but their ids run up to this."""
    pairs: Pairs
    slots: Sequence[Slot]
    """Of one day, in order. For a day that has aged, they are all its slots."""
    age: DayAge = DayAge.FRESH
    to_come: int = 0
    """How many later tasks commit together with this one."""
    store: Path | None = None
    """On the store's own machine, its folder, in whose spool the task leaves large results."""


@dataclass(frozen=True)
class Outcome:
    """A result for each of a task's slots, with the ids of its stations and its `to_come`."""

    results: list[SlotResult]
    station_ids: Array
    to_come: int


def run_task(task: Task) -> Outcome:
    """Compute those pairs of each slot that are new, or whose records or metadata have changed."""
    start_ns = task.slots[0].start_ns
    end_ns = task.slots[-1].start_ns + task.recipe.slot_s * SECOND
    readers = [StationReader(station, task.recipe, start_ns, end_ns) for station in task.stations]
    stored, current = _signatures(task, readers)
    stale = stale_pairs(task, stored, current)
    results = []
    for index, slot in enumerate(task.slots):
        pairs = task.pairs.rows(stale[index])
        results.append(_run_slot(task, readers, slot, pairs, stored[index], current[index]))
    station_ids = np.array([station.id for station in task.stations], int)
    return Outcome(results, station_ids, task.to_come)


def _signatures(task: Task, readers: Sequence[StationReader]) -> tuple[Array, Array]:
    """Those that are stored, and those of the archive as it is. Both are (slots, station ids)."""
    shape = (len(task.slots), task.site_count)
    stored = np.full(shape, NO_SIGNATURE, np.uint64)
    current = np.full(shape, NO_SIGNATURE, np.uint64)
    for index, slot in enumerate(task.slots):
        # Stations that have joined since the slot was stored have higher ids.
        stored[index, : len(slot.signatures)] = slot.signatures
        for reader in readers:
            current[index, reader.station.id] = reader.signature(slot.start_ns)
    return stored, current


def stale_pairs(task: Task, stored: Array, current: Array) -> Array:
    """Which pairs must be computed, as (slots, pairs), given signatures as (slots, station ids).

    A pair whose records have left the archive keeps what it has.
    """
    pairs = task.pairs
    last_pairs = np.array([slot.last_pair for slot in task.slots])
    is_new = pairs.ids > last_pairs[:, None]
    changed = current != stored
    computable = _both_signed(pairs, current)
    stale: Array = computable & (changed[:, pairs.a] | changed[:, pairs.b] | is_new)
    if task.age is DayAge.FRESH:
        return stale

    # An aged day has no slots to take out, so a pair's whole day is replaced or none of it.
    stacked = _both_signed(pairs, stored) & ~is_new
    # Nothing can be taken out of a month, and a sealed day must not lose a slot for good.
    irreplaceable = stacked if task.age is DayAge.MERGED else stacked & ~computable
    return np.asarray(computable & stale.any(axis=0) & ~irreplaceable.any(axis=0))


def _both_signed(pairs: Pairs, signatures: Array) -> Array:
    """(slots, pairs), true where both stations have records and metadata."""
    signed = signatures != NO_SIGNATURE
    return np.asarray(signed[:, pairs.a] & signed[:, pairs.b])


def _run_slot(
    task: Task,
    readers: Sequence[StationReader],
    slot: Slot,
    pairs: Pairs,
    stored: Array,
    current: Array,
) -> SlotResult:
    """Compute these pairs of one slot. The signatures are by station id."""
    signed = current != NO_SIGNATURE
    # A station that has changed is prepared even without a pair, for the sake of its coverage.
    needed = signed & (current != stored)
    needed[pairs.a] = True
    needed[pairs.b] = True
    needed_readers = [reader for reader in readers if needed[reader.station.id]]
    series = SlotSeries(needed_readers, task.recipe, slot.start_ns)
    sums = correlate_slot(series, pairs, task.lag_windows)
    if task.store:
        sums = set_down(sums, task.store)
    signatures = np.where(signed, current, stored)
    unsigned = [reader for reader in readers if signatures[reader.station.id] == NO_SIGNATURE]
    return SlotResult(
        start_ns=slot.start_ns,
        redone=pairs.ids,
        sums=[sums],
        signatures=signatures,
        last_pair=max(int(task.pairs.ids.max(initial=0)), slot.last_pair),
        coverage=[*series.coverage, *_left_out(unsigned, series.start_ns, series.end_ns)],
    )


def _left_out(
    readers: Sequence[StationReader], start_ns: int, end_ns: int
) -> Iterator[CoverageRow]:
    """The coverage of those of the stations that have data in a slot, but cannot take part."""
    for reader in readers:
        if note := reader.why_left_out(start_ns):
            station = reader.station.code
            yield CoverageRow(station, start_ns, end_ns, sensor="", used_s=0.0, note=note)
