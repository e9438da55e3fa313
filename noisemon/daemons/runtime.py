"""What every daemon does besides its work: signals, heartbeats, systemd, and starting over."""

import logging
import os
import select
import signal
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress

from noisemon.daemons import systemd
from noisemon.errors import InputError, NoisemonError
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project

log = logging.getLogger(__name__)

SUPERVISOR_VARIABLE = "NOISEMON_SUPERVISOR"
"""The environment variable in which `noisemon run` gives its children its process id."""

BEAT_EVERY_S = 1.0
"""A heartbeat is a file to write, so a busy loop leaves at least this long between two."""

RETRY_S = 3
"""The rest after a fault. A full disk then fills no log, and work resumes soon after a repair."""

WAKE_EVERY_S = 0.1
"""How soon a sleeping daemon notices a signal."""


class Runtime:
    """A daemon's work loops while `going`, and calls `beat` each time it has got somewhere."""

    def __init__(self, project: Project, role: str) -> None:
        self.project = project
        self.role = role
        self.address: str | None = None
        """Where the daemon listens, for its heartbeat."""
        self.stopping = False
        self.reloading = False
        self._started_ns = time.time_ns()
        self._last_beat_s = -BEAT_EVERY_S
        self._ready = False
        """Whether it has beaten since it started, failed or reloaded."""
        self._ever_ready = False
        self._supervisor_pid = os.environ.get(SUPERVISOR_VARIABLE)

    @property
    def going(self) -> bool:
        """Whether the work is to go on. A daemon also stops once its supervisor has died."""
        if self._supervisor_pid and self._supervisor_pid != str(os.getppid()):
            self.stopping = True
        return not (self.stopping or self.reloading)

    def beat(self, error: str | None = None) -> None:
        """Give a sign of life. The first also tells systemd that the daemon is ready."""
        if self._ready and time.monotonic() - self._last_beat_s < BEAT_EVERY_S:
            return
        self._last_beat_s = time.monotonic()
        self._write_heartbeat(error)
        if self._ready:
            systemd.notify_alive()
        else:
            systemd.notify_ready()
        self._ready = True
        self._ever_ready = True

    def sleep(self, seconds: float) -> None:
        """Wait for that long, or until the work is to end."""
        until_s = time.monotonic() + seconds
        while self.going:
            left_s = until_s - time.monotonic()
            if left_s <= 0:
                return
            # Unlike `time.sleep`, this works under libfaketime, with which clock steps are tried.
            select.select([], [], [], min(left_s, WAKE_EVERY_S))

    def run(self, work: Callable[["Runtime"], None]) -> None:
        """Call `work` again and again, as the only process in this role.

        SIGTERM and SIGINT stop it. SIGHUP starts it again with the settings reread. After a fault
        of the disk or a database it also starts again, from what is stored.
        """
        signal.signal(signal.SIGHUP, self._request_reload)
        signal.signal(signal.SIGTERM, self._request_stop)
        signal.signal(signal.SIGINT, self._request_stop)
        with self.project.lock(self.role):
            while not self.stopping:
                self._attempt(work)
                if self.reloading:
                    self._reload()
            systemd.notify_stopping()
            self._write_heartbeat(None, stopped=True)

    def _request_reload(self, *_: object) -> None:
        self.reloading = True

    def _request_stop(self, *_: object) -> None:
        self.stopping = True

    def _attempt(self, work: Callable[["Runtime"], None]) -> None:
        try:
            work(self)
        except (OSError, sqlite3.Error, NoisemonError) as error:
            # Bad input at the start ends the process, while its user is still there to see why.
            if isinstance(error, InputError) and not self._ever_ready:
                raise
            log.error("%s; trying again shortly", error)
            self._ready = False
            self.beat(str(error))
            self.sleep(RETRY_S)

    def _reload(self) -> None:
        self.reloading = False
        self._ready = False
        systemd.notify_reloading()
        try:
            self.project = Project(self.project.root, live=self.project.live)
            log.info("reloaded the settings")
        except InputError as error:
            log.error("%s; the previous settings stay in force", error)

    def _write_heartbeat(self, error: str | None, stopped: bool = False) -> None:
        beat = Heartbeat(
            pid=os.getpid(),
            started_ns=self._started_ns,
            beat_ns=time.time_ns(),
            error=error,
            stopped=stopped,
            address=self.address,
        )
        # A full disk is reported by the work that it stops.
        with suppress(OSError):
            write_heartbeat(self.project.state, self.role, beat)
