"""Keep a velocity map current for each wave, kind and period, and keep its past versions."""

from noisemon.jobs.job import Job, Pace
from noisemon.jobs.maps.changes import MAP_CHANGES
from noisemon.jobs.maps.tables import MAP_CONTENTS, MAP_VERSIONS, MAPS
from noisemon.jobs.maps.update import update_maps

TABLES = (MAPS, MAP_VERSIONS, MAP_CONTENTS, MAP_CHANGES)
JOBS = (
    Job(
        "maps", "Invert the accepted paths for velocity maps.", update_maps, 6 * 3600, Pace.SLOW, 40
    ),
)
