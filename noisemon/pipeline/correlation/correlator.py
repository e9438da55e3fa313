"""Find a profile's work from what is stored, and commit what has been done.

The waiting slots are grouped into batches, each of which commits all or nothing. A batch is cut
into tasks by slots, and where one slot is too large for memory, also into blocks of pairs.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby, product

from noisemon.pipeline.correlation.blocks import RESULT_BYTES, BlockResult, blocks_of, joined
from noisemon.pipeline.correlation.intake import take_in
from noisemon.pipeline.correlation.network import stations_between
from noisemon.pipeline.correlation.task import Outcome, Slot, Task
from noisemon.store.project import Project
from noisemon.store.stacking import Stacker
from noisemon.store.state import State
from noisemon.store.sum_files import MOST_TERMS
from noisemon.times import DAY, EARLIEST, LATEST, floor_to

_TASK_BYTES = 128 * 2**20
"""A task takes as many slots as give this much in correlations, and at least one.

Its slots share one reading of the files' headers, but their results must all be held.
"""

_FOLLOWED = State[str]("followed", str, "[]")
"""The `repr` of the corrections that the stacks follow, which at first are none."""


class Correlator:
    """One profile's work. The caller holds the project's "correlate" lock."""

    def __init__(self, project: Project, profile: str) -> None:
        self.project = project
        self.stacks = project.stacks(profile)
        self.stacker = Stacker(self.stacks, project.settings.stacks.reference_days)

    def take_in(self) -> None:
        """List the slots that new data, metadata or pairs may have changed."""
        take_in(self.project, self.stacks)

    def pending(self, start_ns: int = EARLIEST, end_ns: int = LATEST) -> list[int]:
        """The starts of the listed slots that lie wholly in the span."""
        return self.stacks.waiting(start_ns, end_ns - self.stacks.slot_ns)

    def batches(self, starts: Sequence[int], tasks: int = 1) -> Iterator[list[int]]:
        """Group ascending starts of slots, within each day, so as to make about that many tasks."""
        most_slots = min(tasks * self._slots_per_task, MOST_TERMS)
        for day_ns, group in groupby(starts, key=lambda start_ns: floor_to(start_ns, DAY)):
            if self.stacks.age_of(day_ns):
                # Such a day has no slots left, and can only be replaced whole.
                yield list(range(day_ns, day_ns + DAY, self.stacks.slot_ns))
                continue
            own_starts = list(group)
            for first in range(0, len(own_starts), most_slots):
                yield own_starts[first : first + most_slots]

    @property
    def _slot_bytes(self) -> int:
        """The size of one slot's correlations. It is never zero, as it serves as a divisor."""
        pair_count = int(self.stacks.pairs.active.sum())
        return self.stacks.recipe.pair_bytes * max(pair_count, 1)

    @property
    def _slots_per_task(self) -> int:
        return max(_TASK_BYTES // self._slot_bytes, 1)

    def count_tasks(self, starts: Sequence[int]) -> int:
        """About how many tasks a batch makes."""
        groups_of_slots = math.ceil(len(starts) / self._slots_per_task)
        blocks_of_pairs = math.ceil(self._slot_bytes / RESULT_BYTES)
        return groups_of_slots * blocks_of_pairs

    def tasks(self, starts: Sequence[int], remote: bool = False) -> Iterator[Task]:
        """The tasks of one batch. They are `remote` if they cannot reach the store's folder."""
        whole = self._whole_batch(starts, remote)
        # Whether a pair of an aged day can be replaced depends on all the day's slots.
        slot_count = len(whole.slots) if whole.age else self._slots_per_task
        firsts = range(0, len(whole.slots), slot_count)
        groups = [whole.slots[first : first + slot_count] for first in firsts]
        blocks = blocks_of(replace(whole, slots=groups[0]))
        to_come = len(groups) * len(blocks)
        for slots, block in product(groups, blocks):
            to_come -= 1
            yield replace(block, slots=slots, to_come=to_come)

    def _whole_batch(self, starts: Sequence[int], remote: bool) -> Task:
        stacks = self.stacks
        start_ns = starts[0] - stacks.recipe.pad_ns
        end_ns = starts[-1] + stacks.slot_ns + stacks.recipe.pad_ns
        stations = stations_between(self.project, stacks, start_ns, end_ns)
        pairs = stacks.pairs
        return Task(
            recipe=stacks.recipe,
            lag_windows=stacks.lag_windows,
            stations=stations,
            site_count=len(stations),
            pairs=pairs.rows(pairs.active),
            slots=[Slot(slot_ns, *stacks.signatures(slot_ns)) for slot_ns in starts],
            age=stacks.age_of(floor_to(starts[0], DAY)),
            store=None if remote else stacks.folder,
        )

    def commit(self, outcomes: Iterator[Outcome]) -> list[int]:
        """Take one batch's outcomes, and return how many pairs each of its slots gained."""
        blocks_by_slot: dict[int, list[BlockResult]] = {}
        is_complete = False
        while not is_complete:
            # An outcome gets no name here, which would keep it in memory while the next is made.
            is_complete = self._spool(next(outcomes), blocks_by_slot)
        results = [joined(blocks) for blocks in blocks_by_slot.values()]
        self.stacker.commit(results, self.project.results.corrections())
        return [sum(map(len, result.sums)) for result in results]

    def _spool(self, outcome: Outcome, blocks_by_slot: dict[int, list[BlockResult]]) -> bool:
        """Let an outcome's sums wait on disk, and return whether it is its batch's last."""
        for result in outcome.results:
            spooled = [self.stacker.files.adopt(sums) for sums in result.sums]
            block = BlockResult(outcome.station_ids, replace(result, sums=spooled))
            blocks_by_slot.setdefault(result.start_ns, []).append(block)
        return outcome.to_come == 0

    def tidy(self, analysed_ns: int | None = LATEST) -> None:
        """Follow new corrections, and apply retention.

        Slots age only once the analyses, which have come to `analysed_ns`, are done with them.
        """
        corrections = self.project.results.corrections()
        described = repr(sorted(corrections.by_station.items()))
        if described != self.stacks.db.recall(_FOLLOWED):
            self.stacker.follow(corrections)
            self.stacks.db.remember(_FOLLOWED, described)
        through_ns = self.stacks.through_ns
        if through_ns is None or analysed_ns is None:
            return
        now_ns = min(through_ns, analysed_ns)
        retention = self.project.settings.retention
        self.stacker.age(
            slots_before_ns=now_ns - retention.slot_days * DAY,
            days_before_ns=now_ns - retention.day_days * DAY,
        )
