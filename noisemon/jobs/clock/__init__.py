"""Watch every station's clock and polarity."""

from noisemon.jobs.clock.job import check_clocks
from noisemon.jobs.clock.tables import CLOCK, SEGMENTS, STATIC
from noisemon.jobs.job import Job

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
