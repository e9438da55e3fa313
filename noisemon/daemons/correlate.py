"""The correlate daemon: each slot as it closes, and repairs when there is time."""

import logging
import time

from noisemon.daemons.hints import Hints
from noisemon.daemons.runtime import Runtime
from noisemon.daemons.tidy import tidy
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.pipeline.correlation.task import run_task
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.pipeline.scan import scan_archive
from noisemon.store.project import Project
from noisemon.times import DAY, EARLIEST, LATEST, MINUTE, iso, ns

log = logging.getLogger(__name__)

_REPAIR_REST = 4
"""Repairs alone rest this many times as long as they work, so a trickle of late data is cheap."""


def closed_until(project: Project, pad_ns: int) -> int:
    """Slots that end by this time are closed."""
    settings = project.settings
    if not settings.seedlink.servers:
        return time.time_ns() - ns(settings.stacks.wait_s + settings.archive.scan_s) - pad_ns
    clock = project.streams.clock
    if clock is None:
        return EARLIEST
    return clock.newest_ns + MINUTE if clock.idle else clock.settled_ns - pad_ns


class _Profile:
    def __init__(self, project: Project, name: str, until_ns: int) -> None:
        self.project, self.correlator, self.until_ns = project, Correlator(project, name), until_ns
        self._rested_at = self._tidied_at = 0.0
        self._repaired = False

    def work(self) -> bool:
        """Do one batch, if any is due.

        New slots come first, in turn with the last day's repairs, which the analyses can still
        use. Older work comes last, and so does a new profile's history.
        """
        correlator, stacks = self.correlator, self.correlator.stacks
        closed_ns = min(closed_until(self.project, stacks.recipe.pad_ns), self.until_ns)
        correlator.take_in()
        through_ns = stacks.through_ns or self.project.results.through_ns or EARLIEST
        fresh = correlator.pending(through_ns, closed_ns)
        if not fresh and time.monotonic() < self._rested_at:
            return False
        starts = (
            fresh if fresh and self._repaired else correlator.pending(through_ns - DAY, closed_ns)
        )
        starts = starts or correlator.pending(EARLIEST, closed_ns)
        if not starts:
            return False
        self._repaired = starts[0] < through_ns
        began, batch = time.monotonic(), next(correlator.batches(starts))
        correlator.commit(map(run_task, correlator.tasks(batch)))
        took_s = time.monotonic() - began
        self._rested_at = time.monotonic() + _REPAIR_REST * min(took_s, 30)
        log.debug("%d slots from %s in %.2f s", len(batch), iso(batch[0]), took_s)
        return True

    def tidy(self, busy: bool) -> None:
        if time.monotonic() - self._tidied_at > (60 if busy else 1):
            tidy(self.correlator, self.project.results.through_ns)
            self._tidied_at = time.monotonic()


def correlate(runtime: Runtime, until_ns: int = LATEST) -> None:
    project, scan_at = runtime.project, 0.0
    refresh_metadata(project)
    profiles = [_Profile(project, name, until_ns) for name in project.settings.profiles]
    with Hints(project.root, "correlate", "ingest", "analyse") as hints:
        while runtime.going:
            runtime.beat()
            if not project.settings.seedlink.servers and time.monotonic() >= scan_at:
                scan_archive(project, progress=lambda *_: runtime.beat())
                scan_at = time.monotonic() + project.settings.archive.scan_s
            busy = sum(profile.work() for profile in profiles) > 0
            if busy:
                hints.send()
            for profile in profiles:
                profile.tidy(busy)
            if not busy:
                hints.wait()
