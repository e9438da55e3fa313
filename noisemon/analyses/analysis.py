"""What an analysis declares of itself."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, NamedTuple

from noisemon.schedule.job import Job
from noisemon.store.project import Project
from noisemon.store.tables import Table
from noisemon.views.metric import Metric
from noisemon.views.page import Page
from noisemon.views.plot import CompositePlot, Plot


class Level(StrEnum):
    """How grave a remark is. Only a failure makes `noisemon check` fail."""

    OK = "ok"
    NOTE = "note"
    WARNING = "warning"
    FAILED = "FAILED"


class Remark(NamedTuple):
    """One line of `noisemon check`."""

    level: Level
    text: str


Check = Callable[[Project], Iterable[Remark]]

Metrics = Callable[[Project, frozenset[str]], Iterable[Metric]]
"""Takes the project and the stations whose estimates are current. An estimate of any other station
is left out, so that a stale value never looks healthy."""


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """All that an analysis adds to the product."""

    jobs: Sequence[Job] = ()
    tables: Sequence[Table[Any]] = ()
    """All of them, since retention also applies to those that are not public."""
    plots: Sequence[Plot | CompositePlot] = ()
    pages: Sequence[Page] = ()
    checks: Sequence[Check] = ()
    metrics: Sequence[Metrics] = ()
