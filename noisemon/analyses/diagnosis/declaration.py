"""What the diagnosis of clocks, polarity and orientation adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.diagnosis.clock.job import check_clocks
from noisemon.analyses.diagnosis.clock.tables import CLOCK, DIAGNOSES, SEGMENTS, STATIC
from noisemon.analyses.diagnosis.clock_plots import NETWORK_CLOCKS_PLOT, STATION_CLOCK_PLOT
from noisemon.analyses.diagnosis.drift_job import measure_drifts
from noisemon.analyses.diagnosis.drift_table import DRIFT
from noisemon.analyses.diagnosis.orientation.job import check_orientation
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION, RUN_EVERY_S
from noisemon.analyses.diagnosis.orientation.views import ORIENTATION_PLOT, orientation_metrics
from noisemon.analyses.diagnosis.response_plot import RESPONSE_PLOT
from noisemon.schedule.job import Job, Pace
from noisemon.times import DAY_S, HOUR_S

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
        Job(
            "clock_drift",
            "Measure the drift of each clock in clock.synchronised.",
            measure_drifts,
            every_s=DAY_S,
            pace=Pace.SLOW,
        ),
    ],
    tables=[CLOCK, SEGMENTS, STATIC, DIAGNOSES, DRIFT, ORIENTATION],
    plots=[STATION_CLOCK_PLOT, NETWORK_CLOCKS_PLOT, RESPONSE_PLOT, ORIENTATION_PLOT],
    metrics=[orientation_metrics],
)
