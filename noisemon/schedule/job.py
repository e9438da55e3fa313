"""What a scheduled job is, and the order in which jobs run."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum

from noisemon.store.project import Project
from noisemon.times import HOUR_S

USUAL_LIMIT_S = 2 * HOUR_S
"""Far longer than a job takes on the largest networks, so that only one that hangs is stopped."""


class Pace(StrEnum):
    """What makes a job due, and where it runs."""

    STEP = "step"
    """Runs for every interval of data time, in order, live and in a backfill alike. Each run is
    one transaction on the results, and must use nothing later than its "now"."""
    SLOW = "slow"
    """Runs in a process of its own, for the newest data time only. A backfill runs it once, at
    its end. It keeps its transactions short."""
    WALL = "wall"
    """Runs by the wall clock, which is its "now", and never in a backfill."""


@dataclass(frozen=True)
class Job:
    """Work that is done once in every `every_s` seconds.

    `run` takes the project and "now" in nanoseconds. It may raise NotEnoughDataError, whose
    message users see in the `jobs` table.
    """

    name: str
    summary: str
    run: Callable[[Project, int], None]
    every_s: float
    pace: Pace = Pace.STEP
    _: KW_ONLY
    after: tuple[str, ...] = ()
    """The names of the jobs that run first, where both are due."""
    lane: str = "shared"
    """Slow jobs take turns within a lane, and lanes run side by side."""
    limit_s: float = USUAL_LIMIT_S
    """The daemon stops a run that takes longer."""


def in_order(jobs: Iterable[Job]) -> list[Job]:
    """The jobs as they are given, except that each waits for those of them that it follows."""
    waiting = list(jobs)
    ordered: list[Job] = []
    while waiting:
        names = {job.name for job in waiting}
        ready = next((job for job in waiting if names.isdisjoint(job.after)), None)
        if ready is None:
            raise ValueError(f"jobs among {', '.join(sorted(names))} follow each other in a circle")
        waiting.remove(ready)
        ordered.append(ready)
    return ordered


def of_pace(jobs: Sequence[Job], pace: Pace) -> list[Job]:
    """Those of the jobs that have this pace, in the same order."""
    return [job for job in jobs if job.pace is pace]
