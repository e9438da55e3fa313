"""The alert rules on noise, data flow, stamps, metadata and the service itself.

A rule that explains what another would find runs before it.
"""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.health.evidence import EVIDENCE_PLOT
from noisemon.analyses.health.metadata import watch_metadata
from noisemon.analyses.health.noise.limits import NOISE_LIMITS
from noisemon.analyses.health.noise.rule import watch_noise
from noisemon.analyses.health.onl.rule import watch_onl
from noisemon.analyses.health.onl.table import ONL_CHANGES
from noisemon.analyses.health.outages import watch_outages
from noisemon.analyses.health.pages import ALERT_PAGE, ALERTS_PAGE
from noisemon.analyses.health.service import watch_service
from noisemon.analyses.health.stamps.job import watch_stamps
from noisemon.analyses.health.stamps.wild_dates import report_undated
from noisemon.schedule.job import Job, Pace
from noisemon.times import DAY_S, HOUR_S

_SERVICE_EVERY_S = 10
"""Short beside the minutes for which a fault is pending, and a run is only a few small queries."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "timestamps",
            "Look for wild dates and time-zone offsets.",
            watch_stamps,
            every_s=HOUR_S,
            after=("channels", "clock"),
        ),
        Job(
            "metadata_alerts",
            "Compare the metadata with the data.",
            watch_metadata,
            every_s=HOUR_S,
            after=("timestamps",),
        ),
        Job(
            "outages",
            "Look for silent stations and dead channels.",
            watch_outages,
            every_s=HOUR_S,
            after=("metadata_alerts",),
        ),
        Job(
            "noise_level",
            "Compare noise with baselines and neighbours.",
            watch_noise,
            every_s=HOUR_S,
            after=("outages",),
        ),
        Job(
            "onl_change",
            "Compare each station's ONL with its baseline.",
            watch_onl,
            every_s=DAY_S,
            after=("noise_level",),
        ),
        Job(
            "wild_dates",
            "Report wild dates whose true time is unknown.",
            report_undated,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
        Job(
            "service",
            "Watch servers, latency, disks, backlog and jobs.",
            watch_service,
            every_s=_SERVICE_EVERY_S,
            pace=Pace.WALL,
        ),
    ],
    tables=[NOISE_LIMITS, ONL_CHANGES],
    plots=[EVIDENCE_PLOT],
    pages=[ALERTS_PAGE, ALERT_PAGE],
)
