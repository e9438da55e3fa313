"""One run's work on the nodes: for how long, in which order, and in how many processes."""

import time
from contextlib import AbstractContextManager
from dataclasses import dataclass
from math import inf

import numpy as np

from noisemon.analyses.shear.curves import Place
from noisemon.schedule.workers import Workers, open_workers
from noisemon.store.project import Project
from noisemon.times import HOUR_S

LONGEST_SHIFT_S = 6 * HOUR_S
"""A daemon's run ends after this, so that one which lasts longer is known to hang."""

NODES_WORTH_A_POOL = 500
"""Local processes take seconds to start, which a short run on fewer nodes would not repay."""

HOW_TO_FINISH = "the daemons go on with the rest, and so does `noisemon refresh shear`"


@dataclass
class Shift:
    """The time that a run may take."""

    length_s: float
    began_s: float | None = None

    @classmethod
    def of(cls, project: Project, budget_s: float) -> "Shift":
        """The budget holds only where someone waits, as for a backfill."""
        if not project.patient:
            return cls(budget_s)
        return cls(LONGEST_SHIFT_S if project.live else inf)

    def has_time(self) -> bool:
        """Whether any is left. The shift begins at the first call, after the slow imports."""
        if self.began_s is None:
            self.began_s = time.monotonic()
        return time.monotonic() - self.began_s < self.length_s


def open_node_workers(project: Project, node_count: int) -> AbstractContextManager[Workers]:
    """The project's workers, or this process alone where they would not repay their start."""
    worthwhile = project.patient or node_count > NODES_WORTH_A_POOL
    count = min(project.workers, node_count) if worthwhile else 1
    return open_workers(count, project.scheduler)


def scattered_rank(place: Place) -> float:
    """A hash from 0 to 1. In its order, an unfinished model covers the whole network thinly."""
    # The fraction of 10^4 sin(1000 lat + 1618 lon) is unrelated between neighbouring nodes.
    return float(1e4 * np.sin(1e3 * place.lat + 1618 * place.lon) % 1)
