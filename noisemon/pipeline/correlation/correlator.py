"""Find a profile's work from what is stored, and commit what has been done."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import groupby, product

from noisemon.pipeline.correlation.blocks import RESULT_BYTES, blocks_of, joined
from noisemon.pipeline.correlation.network import stations_between, update_network, usable_channels
from noisemon.pipeline.correlation.task import Outcome, Slot, Task
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.stacking import SlotResult, Stacker
from noisemon.store.sum_files import MOST_TERMS
from noisemon.times import DAY, EARLIEST, LATEST, floor_to

_TASK_BYTES = 128 * 2**20


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


class Correlator:
    """The caller holds the project's "correlate" lock."""

    def __init__(self, project: Project, profile: str) -> None:
        self.project, self.stacks = project, project.stacks(profile)
        self.db = self.stacks.db
        self.stacker = Stacker(self.stacks, project.settings.stacks.reference_days)

    def take_in(self) -> None:
        """List the slots that new data, metadata or pairs may have changed.

        Listing one too many costs little, since a task first compares its inputs' signatures.
        """
        project, db = self.project, self.db
        serials, held = db.recall("serials", {}), project.held_channels()
        news = {n: h.arrivals_since(serials.get(n, 0)) for n, h in project.holdings.items()}
        rule = repr((project.settings.pairs, project.settings.inventory.channels))
        basis = [rule, project.metadata.version, _digest(sorted(held))]
        before = db.recall("basis")
        if any(serials.get(name, 0) > each.serial for name, each in project.holdings.items()):
            before = None  # an index has been made anew
        if basis == before and not any(spans for spans, _ in news.values()):
            return
        with db.writing():
            listed = [span for spans, _ in news.values() for span in spans]
            if basis != before:
                update_network(project, self.stacks)
                since_ns = self._metadata_changed_from(held)
                since_ns = since_ns if before and before[0] == rule else EARLIEST
                ever = (span for h in project.holdings.values() for span in h.arrivals_since(0)[0])
                listed += [(max(first, since_ns), last) for first, last in ever if last > since_ns]
                db.remember("basis", basis)
            pad, slot = self.stacks.recipe.pad_ns, self.stacks.slot_ns
            starts = {
                start
                for first, last in listed
                for start in range(floor_to(first - pad, slot), last + pad, slot)
            }
            db.run_many("insert or ignore into todo values (?)", [(start,) for start in starts])
            db.remember("serials", {name: serial for name, (_, serial) in news.items()})

    def _metadata_changed_from(self, held: Mapping[str, tuple[int, int]]) -> int:
        """The earliest data for which the epochs differ from when this was last asked."""
        now = {
            f"{e.channel} {e.start_ns} {_digest(replace(e, end_ns=0))}": e.end_ns
            for epochs in usable_channels(self.project).values()
            for e in epochs
        }
        before, changes = self.db.recall("epochs", {}), [LATEST]
        for key in now.keys() | before.keys():
            channel, start_ns, _ = key.split()
            if now.get(key) != before.get(key):
                time_ns = (
                    min(now[key], before[key]) if key in now and key in before else int(start_ns)
                )
                changes.append(max(time_ns, held.get(channel, (EARLIEST,))[0]))
        self.db.remember("epochs", now)
        return min(changes)

    def pending(self, start_ns: int = EARLIEST, end_ns: int = LATEST) -> list[int]:
        """The starts of the listed slots that lie wholly in the span."""
        sql = "select start from todo where start >= ? and start <= ? order by start"
        return [start for (start,) in self.db.tuples(sql, start_ns, end_ns - self.stacks.slot_ns)]

    def batches(self, starts: Sequence[int], tasks: int = 1) -> Iterator[list[int]]:
        """Slots of one day that commit together, and make about that many tasks."""
        most = min(tasks * self._slots_in_task, MOST_TERMS)
        for day, group in groupby(starts, key=lambda start: floor_to(start, DAY)):
            slots = list(group)
            if self.stacks.age_of(day):
                yield list(range(day, day + DAY, self.stacks.slot_ns))
            else:
                yield from (slots[first : first + most] for first in range(0, len(slots), most))

    @property
    def _slot_bytes(self) -> int:
        return self.stacks.recipe.pair_bytes * max(int(self.stacks.pairs.active.sum()), 1)

    @property
    def _slots_in_task(self) -> int:
        return max(_TASK_BYTES // self._slot_bytes, 1)

    def count_tasks(self, starts: Sequence[int]) -> int:
        """About how many a batch makes."""
        return -(-len(starts) // self._slots_in_task) * -(-self._slot_bytes // RESULT_BYTES)

    def tasks(self, starts: Sequence[int], remote: bool = False) -> Iterator[Task]:
        """Those of one batch. They are `remote` if they cannot reach the store's folder."""
        stacks, pad = self.stacks, self.stacks.recipe.pad_ns
        span = starts[0] - pad, starts[-1] + stacks.slot_ns + pad
        stations = stations_between(self.project, stacks, *span)
        pairs, age = stacks.pairs.rows(stacks.pairs.active), stacks.age_of(floor_to(starts[0], DAY))
        slots = [Slot(start, *stacks.signatures(start)) for start in starts]
        step = len(slots) if age else self._slots_in_task
        whole = Task(
            stacks.recipe, stacks.lag_windows, stations, len(stations), pairs, slots[:step], age
        )
        whole = whole if remote else replace(whole, store=stacks.folder)
        parts = list(product(range(0, len(slots), step), blocks_of(whole)))
        for k, (first, block) in enumerate(parts, 1):
            yield replace(block, slots=slots[first : first + step], to_come=len(parts) - k)

    def commit(self, outcomes: Iterator[Outcome]) -> list[int]:
        """Take one batch's outcomes, and return how many pairs each of its slots gained.

        Their sums wait on disk for the last.
        """
        blocks: dict[int, list[tuple[Array, SlotResult]]] = {}
        while self._take(next(outcomes), blocks):
            pass
        results = [joined(each) for each in blocks.values()]
        self.stacker.commit(results, self.project.results.corrections())
        return [sum(map(len, result.sums)) for result in results]

    def _take(self, outcome: Outcome, blocks: dict[int, list[tuple[Array, SlotResult]]]) -> int:
        for result in outcome.results:
            spooled = replace(result, sums=list(map(self.stacker.files.adopt, result.sums)))
            blocks.setdefault(result.start_ns, []).append((outcome.station_ids, spooled))
        return outcome.to_come

    def tidy(self, analysed_ns: int | None = LATEST) -> None:
        """Follow new corrections, and apply retention.

        Slots age only once the analyses, which have come to `analysed_ns`, are done with them.
        """
        corrections = self.project.results.corrections()
        followed = repr(sorted(corrections.by_station.items()))
        if followed != self.db.recall("followed", "[]"):
            self.stacker.follow(corrections)
            self.db.remember("followed", followed)
        if (through_ns := self.stacks.through_ns) is not None and analysed_ns is not None:
            now_ns, kept = min(through_ns, analysed_ns), self.project.settings.retention
            self.stacker.age(now_ns - kept.slot_days * DAY, now_ns - kept.day_days * DAY)
