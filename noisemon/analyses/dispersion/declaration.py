"""What the dispersion curves add to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.dispersion.checks import check_settings
from noisemon.analyses.dispersion.history_plot import HISTORY_PLOT
from noisemon.analyses.dispersion.network_plots import NETWORK_PLOT, TRIPLETS_PLOT
from noisemon.analyses.dispersion.page import DISPERSION_PAGE
from noisemon.analyses.dispersion.pair_plots import CROSSINGS_PLOT, FTAN_PLOT
from noisemon.analyses.dispersion.tables import ALL_TABLES
from noisemon.analyses.dispersion.update import update_dispersion
from noisemon.schedule.job import Job, Pace
from noisemon.times import HOUR_S

DISPERSION_EVERY_S = 6 * HOUR_S
"""A total stack changes slowly. More runs would follow a young one more closely, and cost more."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "dispersion",
            "Measure group and phase velocities on the stacks that have changed.",
            update_dispersion,
            every_s=DISPERSION_EVERY_S,
            pace=Pace.SLOW,
        )
    ],
    tables=ALL_TABLES,
    plots=[FTAN_PLOT, CROSSINGS_PLOT, HISTORY_PLOT, NETWORK_PLOT, TRIPLETS_PLOT],
    pages=[DISPERSION_PAGE],
    checks=[check_settings],
)
