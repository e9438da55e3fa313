"""Correlate and analyse a span of the archive, in the order that live operation would have."""

import logging
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import partial

from noisemon.daemons.tidy import tidy
from noisemon.errors import InputError
from noisemon.formats.inventory import DATES_HINT, selected
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.correlation.network import usable_channels
from noisemon.pipeline.correlation.task import Outcome, run_task
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.pipeline.scan import scan_archive
from noisemon.schedule.job import Job, Pace, of_pace
from noisemon.schedule.progress import Progress, no_progress
from noisemon.schedule.runs import run_job
from noisemon.schedule.steps import run_steps
from noisemon.schedule.workers import Workers, open_workers
from noisemon.science.sensors import is_seismic, station_of
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, LATEST, floor_to

log = logging.getLogger(__name__)

_TASKS_A_COMMIT = 8
"""Each commit writes the day, the reference and the total anew, and a crash loses its tasks."""


@dataclass(frozen=True)
class Backfilled:
    slots: int
    pair_slots: int
    jobs_held: bool


def backfill(
    project: Project,
    start_ns: int = EARLIEST,
    end_ns: int = LATEST,
    *,
    analysis: bool = True,
    jobs: Sequence[Job] | None = None,
    progress: Progress = no_progress,
) -> Backfilled:
    """Every slot that overlaps the span is done. What is already up to date is skipped.

    The analysis runs the `jobs`, by default all of them.
    """
    jobs = _every_job() if analysis and jobs is None else jobs or ()
    with ExitStack() as held:
        for role in ("correlate", "analyse") if analysis else ("correlate",):
            held.enter_context(project.lock(role))
        refresh_metadata(project, strict=True)
        with open_workers(project.workers, project.scheduler) as pool:
            scan_archive(project, start_ns, end_ns, partial(progress, "Indexing files"), pool)
            _check_coverage(project)
            correlators = [Correlator(project, name) for name in project.settings.profiles]
            batches = _plan(correlators, start_ns, min(end_ns, time.time_ns()))
            if analysis:
                _start_over_if_needed(project, batches)
            outcomes = _outcomes(project, batches, pool)
            total, done, pairs, jobs_held = sum(len(b) for _, b in batches), 0, [], True
            for k, (correlator, starts) in enumerate(batches):
                pairs += correlator.commit(outcomes)
                done += len(starts)
                if k + 1 < len(batches) and batches[k + 1][1][0] // DAY != starts[0] // DAY:
                    jobs_held &= _catch_up(
                        project, correlators, jobs, floor_to(starts[0], DAY) + DAY
                    )
                progress("Correlating slots", done, total)
        jobs_held &= _catch_up(project, correlators, jobs)
        if analysis:
            jobs_held &= _run_slow_jobs(project, of_pace(jobs, Pace.SLOW), progress)
    return Backfilled(sum(map(bool, pairs)), sum(pairs), jobs_held)


def _plan(
    correlators: list[Correlator], start_ns: int, end_ns: int
) -> list[tuple[Correlator, list[int]]]:
    batches = []
    for correlator in correlators:
        correlator.take_in()
        slot_ns = correlator.stacks.slot_ns
        starts = correlator.pending(floor_to(start_ns, slot_ns), -floor_to(-end_ns, slot_ns))
        batches += [(correlator, batch) for batch in correlator.batches(starts, _TASKS_A_COMMIT)]
    return sorted(batches, key=lambda batch: batch[1][0] // DAY)


def _outcomes(
    project: Project, batches: list[tuple[Correlator, list[int]]], pool: Workers
) -> Iterator[Outcome]:
    """A lone task is not worth starting a worker for."""
    remote = bool(project.scheduler)
    busy = sum(
        each.count_tasks(starts)
        for each, starts in batches[:64]
        if project.held(starts[0], starts[-1] + each.stacks.slot_ns)
    )
    tasks = (task for each, starts in batches for task in each.tasks(starts, remote))
    return (pool if remote or busy > 1 else Workers()).map(run_task, tasks)


def _start_over_if_needed(project: Project, batches: list[tuple[Correlator, list[int]]]) -> None:
    """The analyses only move forward. If slots are about to appear behind them, they start again,
    unless that would lose something: live alerts, or results whose slots are gone."""
    stacks = project.stacks()
    behind_ns = (project.results.through_ns or EARLIEST) - DAY
    unseen = (
        project.held(start, start + stacks.slot_ns)
        for each, starts in batches
        for start in starts
        if each.stacks is stacks and start < behind_ns and not stacks.signatures(start)[0].any()
    )
    usable = usable_channels(project).keys()
    if not any(len(set(map(station_of, usable & held))) > 1 for held in unseen):
        return
    if project.streams.clock or stacks.db.value("select 1 from aged_days"):
        log.warning(
            "the analyses are already past these data, which will be stacked but not judged"
        )
    else:
        log.warning("the analyses are past these data, so they start again from the beginning")
        project.results.forget(keep=("event",))


def _every_job() -> list[Job]:
    # Importing the analyses takes a second, which a backfill without them is spared.
    from noisemon.analyses.registry import all_jobs

    return all_jobs()


def _catch_up(
    project: Project, correlators: list[Correlator], jobs: Sequence[Job], until_ns: int = LATEST
) -> bool:
    held = run_steps(project, jobs, until_ns) if jobs else True
    for correlator in correlators:
        tidy(correlator, project.results.through_ns if jobs else LATEST)
    return held


def _run_slow_jobs(project: Project, jobs: Sequence[Job], progress: Progress) -> bool:
    now_ns, held = project.results.through_ns, True
    for k, job in enumerate(jobs if now_ns else ()):
        progress("Running analyses", k, len(jobs))
        held &= run_job(project, job, now_ns or 0)
        progress("Running analyses", k + 1, len(jobs))
    return held


def _check_coverage(project: Project) -> None:
    """Name the stations whose data the metadata do not describe. If that is all, stop."""
    spans = [(channel, *extent) for channel, extent in project.held_channels().items()]
    spans = [row for row in spans if is_seismic(row[0].rsplit(".", 1)[-1])]
    spans = [row for row in spans if selected(row[0], project.settings.inventory.channels)]
    epochs = project.metadata.channels(channel for channel, *_ in spans)
    covered = {
        station_of(channel)
        for channel, start_ns, end_ns in spans
        if any(e.start_ns < end_ns and e.end_ns > start_ns for e in epochs.get(channel, ()))
    }
    dated = {station_of(channel) for channel in epochs} - covered
    unknown = {station_of(channel) for channel, *_ in spans} - covered - dated
    problems = [f"no metadata match the channels of {', '.join(sorted(unknown))}"] * bool(unknown)
    if dated:
        problems.append(
            f"the metadata of {', '.join(sorted(dated))} expired before their data, "
            f"or begin after; {DATES_HINT}"
        )
    if problems and not covered:
        raise InputError("; ".join(problems))
    for problem in problems:
        log.warning("%s", problem)


def backfill_closed_slots(project: Project, progress: Progress) -> Backfilled:
    """Backfill all but the slots for which SeedLink data are still awaited."""
    clock = project.streams.clock
    end_ns = floor_to(clock.settled_ns, project.stacks().slot_ns) if clock else LATEST
    return backfill(project, end_ns=end_ns, progress=progress)
