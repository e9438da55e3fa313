"""Correlate and analyse a span of the archive, in the order that live operation would have."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial
from itertools import zip_longest

from noisemon.daemons.tidy import tidy
from noisemon.errors import InputError
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.correlation.network import usable_channels
from noisemon.pipeline.correlation.task import Outcome, run_task
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.pipeline.scan import scan_archive
from noisemon.pipeline.undescribed import match_metadata
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.progress import Progress, no_progress
from noisemon.schedule.runs import run_job
from noisemon.schedule.steps import run_steps
from noisemon.schedule.workers import Workers, open_workers
from noisemon.science.sensors import station_of
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, LATEST, ceil_to, floor_to

log = logging.getLogger(__name__)

_TASKS_PER_COMMIT = 8
"""Each commit writes the day, the reference and the total anew, and a crash loses its tasks."""

_SAMPLED_BATCHES = 64
"""So many batches are looked at to tell whether there is work enough for workers."""

_LATE_DATA_NS = DAY
"""The analyses can still use slots that appear this far behind them."""


@dataclass(frozen=True)
class Backfilled:
    """What a backfill did."""

    slots: int
    """How many slots gained any correlation, counted for each profile."""
    pair_slots: int
    """How many correlations they gained."""
    jobs_held: bool
    """False if any job failed."""


@dataclass(frozen=True)
class _Batch:
    """The starts of those slots of one profile and one day that commit together."""

    correlator: Correlator
    starts: list[int]

    @property
    def day_ns(self) -> int:
        return floor_to(self.starts[0], DAY)

    @property
    def span_ns(self) -> tuple[int, int]:
        return self.starts[0], self.starts[-1] + self.correlator.stacks.slot_ns


def backfill(
    project: Project,
    start_ns: int = EARLIEST,
    end_ns: int = LATEST,
    *,
    analysis: bool = True,
    jobs: Sequence[Job] | None = None,
    progress: Progress = no_progress,
) -> Backfilled:
    """Do every slot that overlaps the span. What is already up to date is skipped.

    The analysis runs the `jobs`, by default all of them.
    """
    if jobs is None:
        jobs = _every_job() if analysis else ()
    with ExitStack() as locks:
        locks.enter_context(project.lock("correlate"))
        if analysis:
            locks.enter_context(project.lock("analyse"))
        refresh_metadata(project, strict=True)
        with open_workers(project.workers, project.scheduler) as workers:
            scan_archive(project, start_ns, end_ns, partial(progress, "Indexing files"), workers)
            _report_undescribed_stations(project)
            run = _Run(project, jobs, progress)
            batches = run.plan(start_ns, min(end_ns, time.time_ns()))
            if analysis:
                _start_over_if_needed(project, batches)
            gained = run.correlate(batches, workers)
        run.catch_up()
        if analysis:
            run.run_slow_jobs()
    return Backfilled(
        slots=sum(pair_count > 0 for pair_count in gained),
        pair_slots=sum(gained),
        jobs_held=run.jobs_held,
    )


def backfill_closed_slots(project: Project, progress: Progress) -> Backfilled:
    """Backfill all but the slots for which SeedLink data are still awaited."""
    clock = project.streams.clock
    end_ns = floor_to(clock.settled_ns, project.stacks().slot_ns) if clock else LATEST
    return backfill(project, end_ns=end_ns, progress=progress)


class _Run:
    """The stages of one backfill, which between them note whether any job has failed."""

    def __init__(self, project: Project, jobs: Sequence[Job], progress: Progress) -> None:
        self.project = project
        self.jobs = jobs
        self.progress = progress
        self.correlators = [Correlator(project, name) for name in project.settings.profiles]
        self.jobs_held = True

    def plan(self, start_ns: int, end_ns: int) -> list[_Batch]:
        """The waiting slots that overlap the span. All profiles finish a day before the next."""
        batches = []
        for correlator in self.correlators:
            correlator.take_in()
            slot_ns = correlator.stacks.slot_ns
            pending = correlator.pending(floor_to(start_ns, slot_ns), ceil_to(end_ns, slot_ns))
            for starts in correlator.batches(pending, _TASKS_PER_COMMIT):
                batches.append(_Batch(correlator, starts))
        return sorted(batches, key=lambda batch: batch.day_ns)

    def correlate(self, batches: Sequence[_Batch], workers: Workers) -> list[int]:
        """Commit the batches, catching up between days. Returns the pairs that each slot gained."""
        outcomes = _outcomes(self.project, batches, workers)
        slot_count = sum(len(batch.starts) for batch in batches)
        slots_done = 0
        gained: list[int] = []
        for batch, following in zip_longest(batches, batches[1:]):
            gained += batch.correlator.commit(outcomes)
            slots_done += len(batch.starts)
            if following is not None and following.day_ns != batch.day_ns:
                self.catch_up(until_ns=batch.day_ns + DAY)
            self.progress("Correlating slots", slots_done, slot_count)
        return gained

    def catch_up(self, until_ns: int = LATEST) -> None:
        """Run the stepped jobs up to that data time, and let the stacks follow what they found."""
        if self.jobs:
            self.jobs_held &= run_steps(self.project, self.jobs, until_ns)
        for correlator in self.correlators:
            # Without jobs, retention has no analysis to wait for.
            tidy(correlator, self.project.results.through_ns if self.jobs else LATEST)

    def run_slow_jobs(self) -> None:
        """Run each slow job once, for the newest data time."""
        now_ns = self.project.results.through_ns
        if not now_ns:
            return
        slow_jobs = of_pace(self.jobs, Pace.SLOW)
        for index, job in enumerate(slow_jobs):
            self.progress("Running analyses", index, len(slow_jobs))
            self.jobs_held &= run_job(self.project, job, now_ns)
            self.progress("Running analyses", index + 1, len(slow_jobs))


def _every_job() -> list[Job]:
    # Importing the analyses takes a second, which a backfill without them is spared.
    from noisemon.analyses.registry import all_jobs

    return all_jobs()


def _report_undescribed_stations(project: Project) -> None:
    """Name the stations whose data the metadata do not describe. If that is all of them, stop."""
    match = match_metadata(project)
    if match.problems and not match.described:
        raise InputError("; ".join(match.problems))
    for problem in match.problems:
        log.warning("%s", problem)


def _outcomes(project: Project, batches: Sequence[_Batch], workers: Workers) -> Iterator[Outcome]:
    """The outcomes of all batches' tasks, in order. A task is made only when its turn comes."""
    remote = bool(project.scheduler)
    with_data = [batch for batch in batches[:_SAMPLED_BATCHES] if project.held(*batch.span_ns)]
    task_count = sum(batch.correlator.count_tasks(batch.starts) for batch in with_data)
    if task_count <= 1 and not remote:
        workers = Workers()  # A lone task is not worth starting a process for.
    tasks = (task for batch in batches for task in batch.correlator.tasks(batch.starts, remote))
    return workers.map(run_task, tasks)


def _start_over_if_needed(project: Project, batches: Sequence[_Batch]) -> None:
    """The analyses only move forward, so if slots are about to appear behind them, they restart.

    They do not if that would lose something: live alerts, or results whose slots are gone.
    """
    if not _adds_slots_behind_analyses(project, batches):
        return
    if project.streams.clock or project.stacks().has_aged_days:
        log.warning(
            "the analyses are already past these data, which will be stacked but not judged"
        )
    else:
        log.warning("the analyses are past these data, so they start again from the beginning")
        project.results.forget(keep=("event",))


def _adds_slots_behind_analyses(project: Project, batches: Sequence[_Batch]) -> bool:
    """Whether the main profile is to get its first pairs for a slot that the analyses are past."""
    stacks = project.stacks()
    behind_ns = (project.results.through_ns or EARLIEST) - _LATE_DATA_NS
    usable = usable_channels(project).keys()
    own_batches = [batch for batch in batches if batch.correlator.stacks is stacks]
    old_starts = (start for batch in own_batches for start in batch.starts if start < behind_ns)
    for start_ns in old_starts:
        signatures, _ = stacks.signatures(start_ns)
        if signatures.any():
            continue
        channels = usable & project.held(start_ns, start_ns + stacks.slot_ns)
        if len({station_of(channel) for channel in channels}) >= 2:
            return True
    return False
