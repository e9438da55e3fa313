"""The alert rules on noise, data flow, stamps, metadata and the service itself, and delivery.

A rule that explains what another would find runs before it.
"""

import time
from collections.abc import Iterator

from noisemon.alerts.delivery import deliver
from noisemon.alerts.lifecycle import ALERT_EVENTS
from noisemon.alerts.outbox import OUTBOX
from noisemon.alerts.receivers import receivers
from noisemon.analyses.health.metadata import watch_metadata
from noisemon.analyses.health.noise_level import watch_noise
from noisemon.analyses.health.onl_change import ONL_CHANGES, watch_onl
from noisemon.analyses.health.outages import watch_outages
from noisemon.analyses.health.service import watch_service
from noisemon.analyses.health.time_zones import watch_time_zones
from noisemon.analyses.health.wild_dates import report_undated, watch_strays
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.job import Job, Pace, Remark
from noisemon.store.project import Project


def _watch_stamps(project: Project, now_ns: int) -> None:
    watch_strays(project, now_ns)
    watch_time_zones(project, now_ns)


def _deliver(project: Project, now_ns: int) -> None:
    if not project.live:
        raise NotEnoughDataError("only the daemons deliver alerts")
    deliver(project, now_ns)


def _deliver_rest(project: Project, now_ns: int) -> None:
    """A run that ends at a data time ends with the slow jobs, and this is the last of them."""
    deliver(project, time.time_ns(), insist=True)


def _check_receivers(project: Project) -> Iterator[Remark]:
    if names := ", ".join(receivers(project.settings.alerts)):
        yield "ok", f"alerts go to the log and to {names}; `noisemon alerts test` tries them"
    else:
        yield "note", "alerts go only to the log; receivers are set under [alerts]"


TABLES = (ONL_CHANGES, OUTBOX, ALERT_EVENTS)
CHECKS = (_check_receivers,)
JOBS = (
    Job("timestamps", "Look for wild dates and time-zone offsets.", _watch_stamps, 3600, order=40),
    Job("metadata_alerts", "Compare the metadata with the data.", watch_metadata, 3600, order=41),
    Job("outages", "Look for silent stations and dead channels.", watch_outages, 3600, order=42),
    Job("noise_level", "Compare noise with baselines and neighbours.", watch_noise, 3600, order=43),
    Job("onl_change", "Compare each station's ONL with its baseline.", watch_onl, 86400, order=60),
    Job(
        "wild_dates",
        "Report wild dates whose true time is unknown.",
        report_undated,
        86400,
        Pace.SLOW,
        order=40,
    ),
    Job(
        "service", "Watch servers, latency, disks, backlog and jobs.", watch_service, 10, Pace.WALL
    ),
    Job("deliver", "Send alerts to the receivers.", _deliver, 2, Pace.WALL, order=90),
    Job(
        "deliver_rest",
        "Send what still waits, as before an exit.",
        _deliver_rest,
        30 * 86400,
        Pace.SLOW,
        order=999,
    ),
)
