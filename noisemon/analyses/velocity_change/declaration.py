"""What dv/v adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.velocity_change.job import JOBS, TABLES

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
)
