"""Cut a task that is too large for memory into blocks of pairs, and join their results again."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from noisemon.pipeline.correlation.task import Task
from noisemon.science.arrays import Array
from noisemon.store.stacking import SlotResult

RESULT_BYTES, SERIES_BYTES = 256 * 2**20, 512 * 2**20
"""A block's most, in correlations and in prepared samples. Each block prepares its own stations,
so smaller blocks would repeat more work."""

_DISPUTED = 2
"""No real signature is even, so the station is computed again."""


def blocks_of(task: Task) -> list[Task]:
    """Each pair is in one block, and each station in at least one."""
    pair_bytes, station_bytes = len(task.slots) * task.recipe.pair_bytes, task.recipe.station_bytes
    most = max(RESULT_BYTES // pair_bytes, 1), max(SERIES_BYTES // station_bytes, 2)
    if len(task.pairs) <= most[0] and len(task.stations) <= most[1]:
        return [task]
    place = np.argsort([station.id for station in task.stations])
    ends = np.sort([place[task.pairs.a], place[task.pairs.b]], axis=0)
    groups = [
        (rows, np.unique(ends[:, rows])) for rows in _halves(ends, np.arange(ends.shape[1]), *most)
    ]
    lone = np.setdiff1d(place, ends)
    groups += [(lone[:0], lone[k : k + most[1]]) for k in range(0, len(lone), most[1])]
    return [
        replace(task, stations=[task.stations[k] for k in members], pairs=task.pairs.rows(rows))
        for rows, members in groups
    ]


def _halves(ends: Array, rows: Array, most_pairs: int, most_stations: int) -> Iterator[Array]:
    """Halve the longer side of the pairs' rectangle, so that a block has few stations."""
    sides = [np.unique(side) for side in ends[:, rows]]
    if len(rows) <= most_pairs and len(np.union1d(*sides)) <= most_stations:
        yield rows
        return
    longer = int(len(sides[1]) > len(sides[0]))
    first = ends[longer, rows] < sides[longer][len(sides[longer]) // 2]
    for half in (rows[first], rows[~first]):
        yield from _halves(ends, half, most_pairs, most_stations)


def joined(blocks: Sequence[tuple[Array, SlotResult]]) -> SlotResult:
    """One slot's result, from each block's station ids and result.

    Records may arrive between one block and the next, and then the blocks disagree on them.
    """
    results = [result for _, result in blocks]
    if len(results) == 1:
        return results[0]
    signatures = results[0].signatures.copy()
    seen = np.zeros(len(signatures), bool)
    for ids, result in blocks:
        own = result.signatures[ids]
        signatures[ids] = np.where(seen[ids] & (signatures[ids] != own), _DISPUTED, own)
        seen[ids] = True
    return SlotResult(
        results[0].start_ns,
        np.concatenate([result.redone for result in results]),
        [sums for result in results for sums in result.sums],
        signatures,
        max(result.last_pair for result in results),
        list({row[0]: row for result in results for row in result.coverage}.values()),
    )
