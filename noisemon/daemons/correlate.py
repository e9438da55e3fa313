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

_REST_PER_WORK = 4
"""Repairs alone rest this many times as long as they work, so a trickle of late data is cheap."""

_MAX_COUNTED_WORK_S = 30
"""A batch that takes longer earns no more rest, so that a large network's repairs still get on."""

_IDLE_REACH_NS = MINUTE
"""Once nothing comes any more, a slot closes even if the data stop this short of its end."""

# The pause between two tidyings. While slots wait, they matter more than the convergence tables.
_TIDY_WHEN_BUSY_S = 60
_TIDY_WHEN_IDLE_S = 1


def closed_until(project: Project, pad_ns: int) -> int:
    """Slots that end by this time are closed: no data are awaited for them, or for their pads."""
    settings = project.settings
    if not settings.seedlink.servers:
        # Another program fills the archive, so only the wall clock can tell.
        wait_ns = ns(settings.stacks.wait_s + settings.archive.scan_s)
        return time.time_ns() - wait_ns - pad_ns
    clock = project.streams.clock
    if clock is None:
        return EARLIEST
    if clock.idle:
        return clock.newest_ns + _IDLE_REACH_NS
    return clock.settled_ns - pad_ns


class _Profile:
    """Paces one profile's work. Its times in seconds are those of the monotonic clock."""

    def __init__(self, project: Project, name: str, until_ns: int) -> None:
        self.project = project
        self.correlator = Correlator(project, name)
        self.until_ns = until_ns
        self._rest_until_s = 0.0
        self._tidied_at_s = 0.0
        self._has_just_repaired = False

    def work(self) -> bool:
        """Do one batch if any is due, and return whether one was."""
        stacks = self.correlator.stacks
        # The time comes first, so that all data from before it are among those taken in.
        closed_ns = min(closed_until(self.project, stacks.recipe.pad_ns), self.until_ns)
        self.correlator.take_in()
        # A new profile begins where the analyses are, and leaves its history for later.
        through_ns = stacks.through_ns or self.project.results.through_ns or EARLIEST
        starts = self._most_urgent(through_ns, closed_ns)
        if not starts:
            return False
        self._has_just_repaired = starts[0] < through_ns
        self._run_first_batch(starts)
        return True

    def _most_urgent(self, through_ns: int, closed_ns: int) -> list[int]:
        """The starts of the slots to go on with.

        New slots come first, in turn with the last day's repairs, which the analyses can still
        use. Older work comes last.
        """
        new = self.correlator.pending(through_ns, closed_ns)
        if new and self._has_just_repaired:
            return new
        if not new and time.monotonic() < self._rest_until_s:
            return []
        recent = self.correlator.pending(through_ns - DAY, closed_ns)
        return recent or self.correlator.pending(EARLIEST, closed_ns)

    def _run_first_batch(self, starts: list[int]) -> None:
        began_s = time.monotonic()
        batch = next(self.correlator.batches(starts))
        self.correlator.commit(map(run_task, self.correlator.tasks(batch)))
        ended_s = time.monotonic()
        took_s = ended_s - began_s
        self._rest_until_s = ended_s + _REST_PER_WORK * min(took_s, _MAX_COUNTED_WORK_S)
        log.debug("%d slots from %s in %.2f s", len(batch), iso(batch[0]), took_s)

    def tidy(self, busy: bool) -> None:
        """Follow corrections, apply retention and report, if it is time to."""
        pause_s = _TIDY_WHEN_BUSY_S if busy else _TIDY_WHEN_IDLE_S
        if time.monotonic() - self._tidied_at_s > pause_s:
            tidy(self.correlator, self.project.results.through_ns)
            self._tidied_at_s = time.monotonic()


def correlate(runtime: Runtime, until_ns: int = LATEST) -> None:
    """Run until the daemon is stopped. Slots that end after `until_ns` are left waiting."""
    project = runtime.project
    refresh_metadata(project)
    profiles = [_Profile(project, name, until_ns) for name in project.settings.profiles]
    next_scan_s = 0.0
    with Hints(project.root, "correlate", "ingest", "analyse") as hints:
        while runtime.going:
            runtime.beat()
            if not project.settings.seedlink.servers and time.monotonic() >= next_scan_s:
                scan_archive(project, progress=lambda done, total: runtime.beat())
                next_scan_s = time.monotonic() + project.settings.archive.scan_s
            # The list makes sure that every profile gets its turn.
            worked = [profile.work() for profile in profiles]
            busy = any(worked)
            if busy:
                hints.send()
            for profile in profiles:
                profile.tidy(busy)
            if not busy:
                hints.wait()
