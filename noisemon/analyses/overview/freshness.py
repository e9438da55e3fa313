"""Which estimates are current. A stale one is withheld, so that it never looks healthy."""

import time

from noisemon.analyses.overview.availability import usable_stations
from noisemon.schedule.job import Pace
from noisemon.schedule.record import RUNS
from noisemon.store.project import Project
from noisemon.times import DAY

MAX_AGE_NS = DAY
"""Estimates that are made daily may be this old when all is well."""

GRACE_SLOTS = 2
"""The analyses also trail the data by the slot that is open and the one that is being computed."""


def is_current(project: Project) -> bool:
    """Whether the analyses are within a day of the data and, on a live feed, ran within a day."""
    analysed_ns = project.results.through_ns
    if analysed_ns is None:
        return False
    stacks = project.stacks()
    limit_ns = MAX_AGE_NS + GRACE_SLOTS * stacks.slot_ns
    clock = project.streams.clock
    received_ns = clock.newest_ns if clock else 0
    newest_ns = max(stacks.through_ns or 0, received_ns)
    if newest_ns - analysed_ns > limit_ns:
        return False
    if not project.settings.seedlink.servers:
        return True
    # When a feed stops, data time stops too, and only the wall clock shows the estimates' age.
    last_run_ns: int = project.table(RUNS).where(pace=Pace.STEP).max("finished") or 0
    return time.time_ns() - last_run_ns < limit_ns


def heard(project: Project) -> frozenset[str]:
    """The stations whose estimates are current: those that gave usable data in the last day.

    There are none unless the analyses themselves are current.
    """
    if not is_current(project):
        return frozenset()
    return usable_stations(project).intersection(project.metadata.sites())
