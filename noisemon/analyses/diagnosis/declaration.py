"""What the diagnosis of clocks, polarity and orientation adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.diagnosis.clock.job import check_clocks
from noisemon.analyses.diagnosis.clock.tables import CLOCK, DIAGNOSES, SEGMENTS, STATIC
from noisemon.analyses.diagnosis.clock_plots import NETWORK_CLOCKS_PLOT, STATION_CLOCK_PLOT
from noisemon.analyses.diagnosis.orientation.job import check_orientation
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, RUN_EVERY_S
from noisemon.analyses.diagnosis.orientation.views import ORIENTATION_PLOT, orientation_metrics
from noisemon.schedule.job import Job
from noisemon.times import HOUR_S

ANALYSIS = Analysis(
    jobs=[
        Job(
            "clock",
            "Measure clock errors, diagnose faults of stations, and alert on them.",
            check_clocks,
            every_s=HOUR_S,
            after=("channels", "sources"),
        ),
        Job(
            "orientation",
            "Measure the horizontals' headings.",
            check_orientation,
            every_s=RUN_EVERY_S,
            after=("clock", "dvv"),
        ),
    ],
    tables=[CLOCK, SEGMENTS, STATIC, DIAGNOSES, ORIENTATION],
    plots=[STATION_CLOCK_PLOT, NETWORK_CLOCKS_PLOT, ORIENTATION_PLOT],
    metrics=[orientation_metrics],
)
