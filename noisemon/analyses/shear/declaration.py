"""Keep a shear-velocity profile current under each resolved node of the maps."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.shear.page import PAGES
from noisemon.analyses.shear.plots import PLOTS
from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, SHEAR_STATE
from noisemon.analyses.shear.update import LONGEST_SHIFT_S, linearise, sample
from noisemon.schedule.job import Job, Pace

TABLES = (SHEAR, SHEAR_NODES, SHEAR_STATE)
JOBS = (
    Job(
        "shear-linearised",
        "Give each node whose curves have changed a first shear-velocity profile.",
        linearise,
        3600,
        Pace.SLOW,
        after=("maps",),
        limit_s=LONGEST_SHIFT_S + 3600,
    ),
    Job(
        "shear",
        "Sample the posterior of shear velocity under each node.",
        sample,
        3600,
        Pace.SLOW,
        after=("shear-linearised",),
        lane="shear",
        limit_s=LONGEST_SHIFT_S + 3600,
    ),
)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
    pages=PAGES,
)
