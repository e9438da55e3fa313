"""What the velocity maps add to the product."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.maps.changes import MAP_CHANGES
from noisemon.analyses.maps.misfit_plot import MISFIT_PLOT
from noisemon.analyses.maps.page import MAPS_PAGE
from noisemon.analyses.maps.plots import CHANGE_PLOT, CHECKERBOARD_PLOT, MAP_PLOT, QUALITY_PLOT
from noisemon.analyses.maps.tables import MAP_CONTENTS, MAP_VERSIONS, MAPS
from noisemon.analyses.maps.update import update_maps
from noisemon.schedule.job import Job, Pace
from noisemon.times import HOUR_S

MAPS_EVERY_S = 6 * HOUR_S
"""As often as the dispersion job renews the paths."""

ANALYSIS = Analysis(
    jobs=[
        Job(
            "maps",
            "Invert the accepted paths for velocity maps.",
            update_maps,
            every_s=MAPS_EVERY_S,
            pace=Pace.SLOW,
            after=("dispersion",),
        )
    ],
    tables=[MAPS, MAP_VERSIONS, MAP_CONTENTS, MAP_CHANGES],
    plots=[MAP_PLOT, QUALITY_PLOT, MISFIT_PLOT, CHANGE_PLOT, CHECKERBOARD_PLOT],
    pages=[MAPS_PAGE],
)
