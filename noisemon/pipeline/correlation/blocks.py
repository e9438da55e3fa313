"""Cut a task that is too large for memory into blocks of pairs, and join their results again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from noisemon.pipeline.correlation.task import Task
from noisemon.science.arrays import Array
from noisemon.store.stacking import SlotResult

RESULT_BYTES = 256 * 2**20
"""The most correlations that a block makes, which bounds a worker's memory."""

SERIES_BYTES = 512 * 2**20
"""The most prepared samples that a block needs.

Each block prepares its own stations, so smaller blocks would repeat more work.
"""

_DISPUTED_SIGNATURE = 2
"""No real signature is even, so a station that is given this one is computed again."""


class BlockResult(NamedTuple):
    """What one block, of these stations, gave for one slot."""

    station_ids: Array
    result: SlotResult


def blocks_of(task: Task) -> list[Task]:
    """Tasks that fit in memory. Each pair is in one of them, and each station in at least one."""
    bytes_per_pair = len(task.slots) * task.recipe.pair_bytes
    most_pairs = max(RESULT_BYTES // bytes_per_pair, 1)
    most_stations = max(SERIES_BYTES // task.recipe.station_bytes, 2)
    if len(task.pairs) <= most_pairs and len(task.stations) <= most_stations:
        return [task]

    # A station's place is its index in the task's list, where neighbours are adjacent.
    place_of_id = np.argsort([station.id for station in task.stations])
    ends = np.sort([place_of_id[task.pairs.a], place_of_id[task.pairs.b]], axis=0)
    all_rows = np.arange(len(task.pairs))
    blocks = [
        _block(task, rows, places=np.unique(ends[:, rows]))
        for rows in _halves(ends, all_rows, most_pairs, most_stations)
    ]
    # Stations without a pair still need their signatures and coverage.
    unpaired = np.setdiff1d(place_of_id, ends)
    no_rows = np.empty(0, int)
    for first in range(0, len(unpaired), most_stations):
        blocks.append(_block(task, no_rows, places=unpaired[first : first + most_stations]))
    return blocks


def _block(task: Task, pair_rows: Array, places: Array) -> Task:
    stations = [task.stations[place] for place in places]
    return replace(task, stations=stations, pairs=task.pairs.rows(pair_rows))


def _halves(ends: Array, rows: Array, most_pairs: int, most_stations: int) -> Iterator[Array]:
    """Part the pairs at `rows` until each part is small enough, and yield the rows of each.

    `ends` is (2, pairs): the lower and the higher place of each pair's stations, which make the
    pairs points in a rectangle. Halving its longer side leaves a block with few stations.
    """
    sides = [np.unique(places) for places in ends[:, rows]]
    if len(rows) <= most_pairs and len(np.union1d(*sides)) <= most_stations:
        yield rows
        return
    longer = 1 if len(sides[1]) > len(sides[0]) else 0
    middle_place = sides[longer][len(sides[longer]) // 2]
    in_first_half = ends[longer, rows] < middle_place
    yield from _halves(ends, rows[in_first_half], most_pairs, most_stations)
    yield from _halves(ends, rows[~in_first_half], most_pairs, most_stations)


def joined(blocks: Sequence[BlockResult]) -> SlotResult:
    """One slot's result, from those of all its blocks."""
    results = [block.result for block in blocks]
    if len(results) == 1:
        return results[0]
    coverage = {row.station: row for result in results for row in result.coverage}
    return SlotResult(
        start_ns=results[0].start_ns,
        redone=np.concatenate([result.redone for result in results]),
        sums=[sums for result in results for sums in result.sums],
        signatures=_agreed_signatures(blocks),
        last_pair=max(result.last_pair for result in results),
        coverage=list(coverage.values()),
    )


def _agreed_signatures(blocks: Sequence[BlockResult]) -> Array:
    """Records may arrive between one block and the next, and then the blocks disagree on them."""
    signatures = blocks[0].result.signatures.copy()
    seen = np.zeros(len(signatures), bool)
    for station_ids, result in blocks:
        own = result.signatures[station_ids]
        disputed = seen[station_ids] & (signatures[station_ids] != own)
        signatures[station_ids] = np.where(disputed, _DISPUTED_SIGNATURE, own)
        seen[station_ids] = True
    return signatures
