"""What the shear-velocity model adds to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.shear.node_plot import NODE_PLOT
from noisemon.analyses.shear.page import SHEAR_PAGE
from noisemon.analyses.shear.section_plot import SECTION_PLOT
from noisemon.analyses.shear.shift import LONGEST_SHIFT_S
from noisemon.analyses.shear.slice_plot import SLICE_PLOT
from noisemon.analyses.shear.tables import SHEAR, SHEAR_NODES, SHEAR_STATE
from noisemon.analyses.shear.update import linearise, sample
from noisemon.schedule.job import Job, Pace
from noisemon.times import HOUR_S

RUN_LIMIT_S = LONGEST_SHIFT_S + HOUR_S
"""A run stops itself at the end of its shift, so one that is still there an hour later hangs."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "shear-linearised",
            "Give each node whose curves have changed a first shear-velocity profile.",
            linearise,
            every_s=HOUR_S,
            pace=Pace.SLOW,
            after=("maps",),
            limit_s=RUN_LIMIT_S,
        ),
        Job(
            "shear",
            "Sample the posterior of shear velocity under each node.",
            sample,
            every_s=HOUR_S,
            pace=Pace.SLOW,
            after=("shear-linearised",),
            lane="shear",
            limit_s=RUN_LIMIT_S,
        ),
    ],
    tables=[SHEAR, SHEAR_NODES, SHEAR_STATE],
    plots=[SLICE_PLOT, SECTION_PLOT, NODE_PLOT],
    pages=[SHEAR_PAGE],
)
