"""Run all the daemons as child processes, and start again any that dies or hangs."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack

from noisemon.daemons.runtime import SUPERVISOR_VARIABLE
from noisemon.errors import InputError
from noisemon.store.heartbeat import DAEMONS, read_heartbeat
from noisemon.store.project import Project
from noisemon.times import HOUR, iso

log = logging.getLogger(__name__)

_HUNG_S = 900
_STOP_S = 20


class _Child:
    def __init__(self, project: Project, role: str, options: list[str]) -> None:
        self.project, self.role = project, role
        verbose = ["--verbose"] * log.isEnabledFor(logging.DEBUG)
        self.command = [
            sys.executable,
            "-m",
            "noisemon",
            *verbose,
            role,
            "-c",
            str(project.root),
            *options,
        ]
        self.delay_s, self.restart_at = 0.25, 0.0
        self.beat: object = None
        self._start()

    def _start(self) -> None:
        environment = {k: v for k, v in os.environ.items() if k != "NOTIFY_SOCKET"}
        environment[SUPERVISOR_VARIABLE] = str(os.getpid())
        self.process = subprocess.Popen(self.command, env=environment, stdin=subprocess.DEVNULL)
        self.started = self.heard = time.monotonic()

    def tend(self) -> None:
        now, status = time.monotonic(), self.process.poll()
        beat = read_heartbeat(self.project.state, self.role)
        if beat and beat.pid == self.process.pid and beat != self.beat:
            self.beat, self.heard = beat, now
        if status is None:
            if now - self.heard > _HUNG_S:
                log.error("%s has made no progress for %d s", self.role, _HUNG_S)
                self.process.kill()
        elif status == 2 and self.beat is None:
            raise InputError(f"{self.role} cannot start, for the reason above")
        elif not self.restart_at:
            self.delay_s = 0.25 if now - self.started > 10 else min(2 * self.delay_s, 30)
            self.restart_at = now + self.delay_s
            log.error("%s ended with status %d; starting it again", self.role, status)
        elif now >= self.restart_at:
            self.restart_at = 0.0
            self._start()

    def finish(self) -> None:
        try:
            self.process.wait(_STOP_S)
        except subprocess.TimeoutExpired:
            self.process.kill()
            self.process.wait()


def supervise(
    project: Project, until_ns: int | None = None, done: Callable[[], bool] = lambda: False
) -> bool:
    """Run until told to stop, until `done()`, or to a data time. False if stopped by a signal."""
    roles = [r for r in DAEMONS if r != "ingest" or project.settings.seedlink.servers]
    signals: list[int] = []
    children: list[_Child] = []
    with project.lock("run"), ExitStack() as cleanup:
        for role in roles:
            with project.lock(role):  # fail here, once, if it is already running
                pass
        for number in (signal.SIGTERM, signal.SIGINT, signal.SIGHUP):
            previous = signal.signal(number, lambda number, _: signals.append(number))
            cleanup.callback(signal.signal, number, previous)
        cleanup.callback(_stop, children)
        for role in roles:
            until = ["--until", iso(until_ns)] if until_ns and role == "correlate" else []
            children.append(_Child(project, role, until))
        while not (done() or (until_ns and _reached(project, until_ns))):
            time.sleep(0.2)
            if set(signals) - {signal.SIGHUP}:
                return False
            for child in children:
                child.tend()
                if signals and child.beat:
                    child.process.send_signal(signal.SIGHUP)
            signals[:] = [number for number in signals if number != signal.SIGHUP]
    return True


def _stop(children: list[_Child]) -> None:
    for child in children:
        child.process.terminate()
    for child in children:
        child.finish()


def _reached(project: Project, until_ns: int) -> bool:
    """Whether the data have come, and the daemons have done all that closes before that time.

    A stream that has fallen silent within an hour of that time is taken to have reached it.
    """
    if not project.settings.seedlink.servers:
        return time.time_ns() >= until_ns
    clock, stores = project.streams.clock, [project.stacks(n) for n in project.settings.profiles]
    needed_ns = until_ns + max(store.recipe.pad_ns for store in stores)
    if not (
        clock
        and (clock.settled_ns >= needed_ns or (clock.idle and clock.newest_ns > until_ns - HOUR))
    ):
        return False
    main = project.stacks()
    unseen, _ = project.streams.holdings.arrivals_since(main.db.recall("serials", {}).get("own", 0))
    waiting = "select 1 from todo where start between ? and ?"
    return (
        all(start >= min(until_ns, clock.newest_ns) for start, _ in unseen)
        and not main.db.value(
            waiting, main.through_ns or 0, min(until_ns, clock.newest_ns) - main.slot_ns
        )
        and project.results.through_ns == main.through_ns
    )
