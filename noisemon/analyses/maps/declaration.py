"""Keep a velocity map current for each wave, kind and period, and keep its past versions."""

from noisemon.analyses.analysis import Analysis
from noisemon.analyses.maps.changes import MAP_CHANGES
from noisemon.analyses.maps.page import PAGES
from noisemon.analyses.maps.plots import PLOTS
from noisemon.analyses.maps.tables import MAP_CONTENTS, MAP_VERSIONS, MAPS
from noisemon.analyses.maps.update import update_maps
from noisemon.schedule.job import Job, Pace

TABLES = (MAPS, MAP_VERSIONS, MAP_CONTENTS, MAP_CHANGES)
JOBS = (
    Job(
        "maps",
        "Invert the accepted paths for velocity maps.",
        update_maps,
        6 * 3600,
        Pace.SLOW,
        after=("dispersion",),
    ),
)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
    pages=PAGES,
)
