"""The hourly look at the stamps."""

from noisemon.analyses.health.stamps.time_zones import watch_time_zones
from noisemon.analyses.health.stamps.wild_dates import watch_strays
from noisemon.store.project import Project


def watch_stamps(project: Project, now_ns: int) -> None:
    """Wild dates come first, since they explain a gap that could pass for a time zone's."""
    watch_strays(project, now_ns)
    watch_time_zones(project, now_ns)
