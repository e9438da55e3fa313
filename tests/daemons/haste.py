"""Spare tests the daemons' pauses, and the analyses that are not under test."""

from contextlib import ExitStack, contextmanager
from pkgutil import resolve_name
from unittest.mock import patch

from noisemon.schedule.job import Pace

SPEED = 5
"""How many times shorter the pauses are. They keep their proportions."""

PAUSES = [
    "noisemon.daemons.hints:POLL_S",
    "noisemon.daemons.ingest:GATHER_S",
    "noisemon.daemons.runtime:BEAT_EVERY_S",
    "noisemon.daemons.runtime:RETRY_S",
    "noisemon.pipeline.ingest.archiver:CHECKPOINT_EVERY_S",
    "noisemon.pipeline.ingest.archiver:FIRST_CHECKPOINT_S",
    "noisemon.pipeline.ingest.backlogs:GRACE_S",
    "noisemon.pipeline.ingest.data_time:GRACE_S",
]


@contextmanager
def hurried():
    """Shorten the pauses of the daemons in this process."""
    usual_s = {name: resolve_name(name) for name in PAUSES}
    with ExitStack() as patches:
        for name, pause_s in usual_s.items():
            patches.enter_context(patch(name.replace(":", "."), pause_s / SPEED))
        yield


@contextmanager
def without_slow_jobs(*but):
    """Take all slow jobs but those named out of this process's registry."""
    from noisemon.analyses.registry import all_jobs

    jobs = all_jobs()  # The registry hands this one list to every caller.
    jobs[:] = [job for job in jobs if job.pace is not Pace.SLOW or job.name in but]
    try:
        yield
    finally:
        all_jobs.cache_clear()
