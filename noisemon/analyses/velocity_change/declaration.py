"""What dv/v adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.velocity_change.job import RUN_EVERY_S, track_velocity
from noisemon.analyses.velocity_change.tables import DVV, PAIR_DVV
from noisemon.analyses.velocity_change.views import VELOCITY_PLOT, velocity_metrics
from noisemon.schedule.job import Job

ANALYSIS = Analysis(
    jobs=[
        Job(
            "dvv",
            "Measure velocity changes, and alert on them.",
            track_velocity,
            every_s=RUN_EVERY_S,
            after=("clock",),
        )
    ],
    tables=[DVV, PAIR_DVV],
    plots=[VELOCITY_PLOT],
    metrics=[velocity_metrics],
)
