"""One daemon as a child process, which is started again if it dies or hangs."""

import logging
import os
import signal
import subprocess
import sys
import time
from collections.abc import Sequence

from noisemon.daemons import systemd
from noisemon.daemons.runtime import SUPERVISOR_VARIABLE
from noisemon.errors import InputError
from noisemon.store.heartbeat import Heartbeat, read_heartbeat
from noisemon.store.project import Project

log = logging.getLogger(__name__)

HUNG_S = 900
"""A daemon without a heartbeat for this long is killed. It is well above one step's limit."""

STOP_S = 20
"""How long a daemon may take to stop before it is killed, which loses nothing but its last work."""

FIRST_RESTART_S = 0.25
LONGEST_RESTART_S = 30
"""The wait before a restart doubles between these, so a daemon that cannot run costs little."""

STEADY_RUN_S = 10
"""A daemon that has lived this long got past its start, and is restarted after the least wait."""

BAD_INPUT_STATUS = 2
"""What a command exits with when its settings or files are at fault, which no restart mends."""


class Child:
    """Starts `noisemon ROLE` with these options at once. Call `tend` several times a second."""

    def __init__(self, project: Project, role: str, options: Sequence[str] = ()) -> None:
        self._project = project
        self._role = role
        verbosity = ["--verbose"] if log.isEnabledFor(logging.DEBUG) else []
        self._arguments = [*verbosity, role, "-c", str(project.root), *options]
        self._last_beat: Heartbeat | None = None
        self._restart_wait_s = FIRST_RESTART_S
        self._start()

    def tend(self) -> None:
        """Kill it if it hangs, and start it again a while after it has ended."""
        now_s = time.monotonic()
        status = self._process.poll()
        self._listen(now_s)
        if status is None:
            self._kill_if_hung(now_s)
        elif status == BAD_INPUT_STATUS and self._last_beat is None:
            raise InputError(f"{self._role} cannot start, for the reason above")
        elif self._restart_at_s is None:
            self._plan_restart(status, now_s)
        elif now_s >= self._restart_at_s:
            self._start()

    def reload(self) -> None:
        """Have it reread the settings. Before its first heartbeat, the signal would kill it."""
        if self._last_beat:
            self._process.send_signal(signal.SIGHUP)

    def ask_to_stop(self) -> None:
        """Returns at once, so that all children can stop side by side."""
        self._process.terminate()

    def wait_until_stopped(self) -> None:
        """Kill it if it takes too long."""
        try:
            self._process.wait(STOP_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()

    def _start(self) -> None:
        self._process = _launch(self._arguments)
        self._started_s = time.monotonic()
        self._heard_s = self._started_s
        self._restart_at_s: float | None = None

    def _listen(self, now_s: float) -> None:
        """Only a change of the heartbeat counts. Its own time is by a clock that can be set."""
        beat = read_heartbeat(self._project.state, self._role)
        if beat and beat.pid == self._process.pid and beat != self._last_beat:
            self._last_beat = beat
            self._heard_s = now_s

    def _kill_if_hung(self, now_s: float) -> None:
        if now_s - self._heard_s > HUNG_S:
            log.error("%s has made no progress for %d s", self._role, HUNG_S)
            self._process.kill()

    def _plan_restart(self, status: int, now_s: float) -> None:
        if now_s - self._started_s > STEADY_RUN_S:
            self._restart_wait_s = FIRST_RESTART_S
        else:
            self._restart_wait_s = min(2 * self._restart_wait_s, LONGEST_RESTART_S)
        self._restart_at_s = now_s + self._restart_wait_s
        log.error("%s ended with status %d; starting it again", self._role, status)


def _launch(arguments: Sequence[str]) -> subprocess.Popen[bytes]:
    environment = dict(os.environ)
    # To systemd the supervisor is the service, for which no child may speak.
    environment.pop(systemd.SOCKET_VARIABLE, None)
    environment[SUPERVISOR_VARIABLE] = str(os.getpid())
    command = [sys.executable, "-m", "noisemon", *arguments]
    return subprocess.Popen(command, env=environment, stdin=subprocess.DEVNULL)
