"""What a scheduled job is."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from typing import Literal

from noisemon.store.project import Project

Remark = tuple[Literal["ok", "note", "warning", "FAILED"], str]
Check = Callable[[Project], Iterable[Remark]]
"""Lines for `noisemon check`. A module of this package registers these as `CHECKS`."""


class Pace(Enum):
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
    """A module of this package registers jobs as `JOBS`, and tables as `TABLES`.

    `run` takes the project and "now" in nanoseconds. It may raise NotEnoughDataError, whose
    message users see in the `jobs` table. Jobs of one pace run in ascending `order`. Slow jobs
    take turns within a `lane`, and the daemon stops one that runs longer than `limit_s`.
    """

    name: str
    summary: str
    run: Callable[[Project, int], None]
    every_s: float
    pace: Pace = Pace.STEP
    order: int = 50
    lane: str = "shared"
    limit_s: float = 7200
