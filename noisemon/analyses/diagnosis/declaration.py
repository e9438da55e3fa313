"""Watch every station's clock and polarity."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.diagnosis import orientation
from noisemon.analyses.diagnosis.clock.job import check_clocks
from noisemon.analyses.diagnosis.clock.tables import CLOCK, SEGMENTS, STATIC
from noisemon.analyses.diagnosis.plots import PLOTS
from noisemon.schedule.job import Job

JOBS = (
    Job(
        "clock",
        "Measure clock errors and polarity, and alert on them.",
        check_clocks,
        3600,
        after=("channels", "sources"),
    ),
)
TABLES = (CLOCK, SEGMENTS, STATIC)

ANALYSIS = Analysis(
    jobs=(*JOBS, *orientation.JOBS),
    tables=(*TABLES, *orientation.TABLES),
    plots=PLOTS,
)
