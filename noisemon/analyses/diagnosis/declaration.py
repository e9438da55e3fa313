"""Watch every station's clock and polarity."""

from noisemon.analyses.diagnosis.clock.job import check_clocks
from noisemon.analyses.diagnosis.clock.tables import CLOCK, SEGMENTS, STATIC
from noisemon.schedule.job import Job

JOBS = (
    Job(
        "clock",
        "Measure clock errors and polarity, and alert on them.",
        check_clocks,
        3600,
        order=32,
    ),
)
TABLES = (CLOCK, SEGMENTS, STATIC)
