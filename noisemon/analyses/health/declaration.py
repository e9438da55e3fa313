"""The alert rules on noise, data flow, stamps, metadata and the service itself.

A rule that explains what another would find runs before it.
"""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.health.evidence import EVIDENCE_PLOT
from noisemon.analyses.health.metadata import watch_metadata
from noisemon.analyses.health.noise_level import watch_noise
from noisemon.analyses.health.onl_change import ONL_CHANGES, watch_onl
from noisemon.analyses.health.outages import watch_outages
from noisemon.analyses.health.pages import ALERT_PAGE, ALERTS_PAGE
from noisemon.analyses.health.service import watch_service
from noisemon.analyses.health.time_zones import watch_time_zones
from noisemon.analyses.health.wild_dates import report_undated, watch_strays
from noisemon.schedule.job import Job, Pace
from noisemon.store.project import Project


def _watch_stamps(project: Project, now_ns: int) -> None:
    watch_strays(project, now_ns)
    watch_time_zones(project, now_ns)


TABLES = (ONL_CHANGES,)
JOBS = (
    Job(
        "timestamps",
        "Look for wild dates and time-zone offsets.",
        _watch_stamps,
        3600,
        after=("channels", "clock"),
    ),
    Job(
        "metadata_alerts",
        "Compare the metadata with the data.",
        watch_metadata,
        3600,
        after=("timestamps",),
    ),
    Job(
        "outages",
        "Look for silent stations and dead channels.",
        watch_outages,
        3600,
        after=("metadata_alerts",),
    ),
    Job(
        "noise_level",
        "Compare noise with baselines and neighbours.",
        watch_noise,
        3600,
        after=("outages",),
    ),
    Job(
        "onl_change",
        "Compare each station's ONL with its baseline.",
        watch_onl,
        86400,
        after=("noise_level",),
    ),
    Job(
        "wild_dates",
        "Report wild dates whose true time is unknown.",
        report_undated,
        86400,
        Pace.SLOW,
    ),
    Job(
        "service", "Watch servers, latency, disks, backlog and jobs.", watch_service, 10, Pace.WALL
    ),
)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=[EVIDENCE_PLOT],
    pages=[ALERTS_PAGE, ALERT_PAGE],
)
