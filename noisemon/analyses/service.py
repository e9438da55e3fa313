"""The jobs and tables that the service has whatever its analyses are."""

import time
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from noisemon.alerts.delivery import deliver
from noisemon.alerts.events import ALERT_EVENTS
from noisemon.alerts.history import ALERTS
from noisemon.alerts.lifecycle import ALERT_LOG
from noisemon.alerts.outbox import OUTBOX
from noisemon.alerts.receivers import receivers
from noisemon.analyses.analysis import Analysis, Level, Remark
from noisemon.errors import NotEnoughDataError
from noisemon.pipeline.metadata import METADATA_JOB
from noisemon.pipeline.retention import expire_results
from noisemon.schedule.job import Job, Pace
from noisemon.schedule.record import RUNS
from noisemon.store.operator import SILENCES
from noisemon.store.project import Project
from noisemon.store.stacking import COVERAGE
from noisemon.store.streams import SERVERS, STREAMS
from noisemon.store.tables import Table
from noisemon.times import DAY_S

DELIVERY_EVERY_S = 2
"""Short enough that nobody waits for an alert. With nothing to send, a run is one query."""

LAST_DELIVERY_EVERY_S = 30 * DAY_S
"""The daemon has no need of the last delivery, so it comes due as seldom as may be."""

OPENING = Analysis(
    jobs=[METADATA_JOB],
    tables=[STREAMS, SERVERS, COVERAGE, RUNS, ALERTS, ALERT_LOG, ALERT_EVENTS, OUTBOX, SILENCES],
)
"""What comes before the analyses."""


def closing(tables: Sequence[Table[Any]]) -> Analysis:
    """What comes after the analyses: the retention of their tables, and delivering their alerts."""
    retention = Job(
        "retention",
        "Delete results that are past keeping.",
        partial(expire_results, tables),
        every_s=DAY_S,
    )
    delivery = Job(
        "deliver",
        "Send alerts to the receivers.",
        _deliver,
        every_s=DELIVERY_EVERY_S,
        pace=Pace.WALL,
    )
    last_delivery = Job(
        "deliver_rest",
        "Send what still waits, as before an exit.",
        _deliver_rest,
        every_s=LAST_DELIVERY_EVERY_S,
        pace=Pace.SLOW,
    )
    return Analysis(jobs=[retention, delivery, last_delivery], checks=[_check_receivers])


def _deliver(project: Project, now_ns: int) -> None:
    if not project.live:
        raise NotEnoughDataError("only the daemons deliver alerts")
    deliver(project, now_ns)


def _deliver_rest(project: Project, now_ns: int) -> None:
    """A run that ends at a data time ends with the slow jobs, and this is the last of them."""
    deliver(project, time.time_ns(), insist=True)


def _check_receivers(project: Project) -> Iterator[Remark]:
    names = ", ".join(receivers(project.settings.alerts))
    if names:
        text = f"alerts go to the log and to {names}; `noisemon alerts test` tries them"
        yield Remark(Level.OK, text)
    else:
        yield Remark(Level.NOTE, "alerts go only to the log; receivers are set under [alerts]")
