"""What every daemon does besides its work: signals, heartbeats, systemd, and starting over."""

import logging
import os
import select
import signal
import socket
import sqlite3
import time
from collections.abc import Callable
from contextlib import suppress

from noisemon.errors import InputError, NoisemonError
from noisemon.store.heartbeat import Heartbeat, write_heartbeat
from noisemon.store.project import Project

log = logging.getLogger(__name__)

SUPERVISOR_VARIABLE = "NOISEMON_SUPERVISOR"
_BEAT_S = 1.0


def notify(message: str) -> None:
    """Tell systemd, if it is listening."""
    if address := os.environ.get("NOTIFY_SOCKET"):
        with suppress(OSError), socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender:
            sender.setblocking(False)
            sender.sendto(message.encode(), "\0" + address[1:] if address[0] == "@" else address)


class Runtime:
    """A daemon's work loops while `going`, and calls `beat` each time it has got somewhere."""

    def __init__(self, project: Project, role: str) -> None:
        self.project, self.role = project, role
        self.address: str | None = None
        self.stopping = self.reloading = False
        self._started_ns, self._last_beat = time.time_ns(), -_BEAT_S
        self._ready = self._ever_ready = False
        self._supervisor = os.environ.get(SUPERVISOR_VARIABLE)

    @property
    def going(self) -> bool:
        if self._supervisor and self._supervisor != str(os.getppid()):
            self.stopping = True
        return not (self.stopping or self.reloading)

    def beat(self, error: str | None = None) -> None:
        """The first beat also tells systemd that the daemon is ready."""
        if self._ready and time.monotonic() - self._last_beat < _BEAT_S:
            return
        self._last_beat = time.monotonic()
        self._write(error)
        notify("WATCHDOG=1" if self._ready else "READY=1\nWATCHDOG=1")
        self._ready = self._ever_ready = True

    def _write(self, error: str | None, stopped: bool = False) -> None:
        beat = Heartbeat(
            os.getpid(), self._started_ns, time.time_ns(), error, stopped, self.address
        )
        with suppress(OSError):  # a full disk is reported by the work that it stops
            write_heartbeat(self.project.state, self.role, beat)

    def sleep(self, seconds: float) -> None:
        until = time.monotonic() + seconds
        while self.going and (left := until - time.monotonic()) > 0:
            select.select([], [], [], min(left, 0.1))

    def run(self, work: Callable[["Runtime"], None]) -> None:
        """SIGTERM and SIGINT stop the work. SIGHUP starts it again with the settings reread.

        After a fault of the disk or a database it also starts again, from what is stored.
        """
        signal.signal(signal.SIGHUP, lambda *_: setattr(self, "reloading", True))
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: setattr(self, "stopping", True))
        with self.project.lock(self.role):
            while not self.stopping:
                try:
                    work(self)
                except (OSError, sqlite3.Error, NoisemonError) as error:
                    if isinstance(error, InputError) and not self._ever_ready:
                        raise
                    log.error("%s; trying again shortly", error)
                    self._ready = False
                    self.beat(str(error))
                    self.sleep(3)
                if self.reloading:
                    self._reload()
            notify("STOPPING=1")
            self._write(None, stopped=True)

    def _reload(self) -> None:
        self.reloading = self._ready = False
        notify(f"RELOADING=1\nMONOTONIC_USEC={time.monotonic_ns() // 1000}")
        try:
            self.project = Project(self.project.root, live=self.project.live)
            log.info("reloaded the settings")
        except InputError as error:
            log.error("%s; the previous settings stay in force", error)
