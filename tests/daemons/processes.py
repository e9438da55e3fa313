"""Commands as real processes that start at once, hurry, and leave out the slow jobs."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager
from unittest.mock import patch

from tests.support import ROOT, noisemon


class Process:
    """As much of `subprocess.Popen` as the tests and the supervisor use."""

    def __init__(self, pid, ask):
        self.pid = pid
        self.returncode = None
        self._ask = ask

    def poll(self):
        if self.returncode is None:
            self.returncode = self._ask(poll=self.pid)
        return self.returncode

    def wait(self, timeout=120):
        deadline = time.monotonic() + timeout
        while self.poll() is None:
            if time.monotonic() > deadline:
                raise subprocess.TimeoutExpired("noisemon", timeout)
            time.sleep(0.02)
        return self.returncode

    def send_signal(self, number):
        if self.poll() is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.kill()
        self.wait()


class Launcher:
    """Starts commands through `fork_server`, which runs with these additions to the environment."""

    def __init__(self, **environment):
        self._server = subprocess.Popen(
            [sys.executable, "-m", "tests.daemons.fork_server"],
            cwd=ROOT,
            env=os.environ | environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )

    def start(self, *arguments, stderr="", **environment):
        """`stderr` names a file. As a context manager, the process is killed on leaving."""
        words = [str(argument) for argument in arguments]
        pid = self._ask(arguments=words, environment=environment, stderr=str(stderr))
        return Process(pid, self._ask)

    def run_until(self, project, until):
        """`noisemon run --until` in this process, with its daemons started here."""
        with patch("noisemon.daemons.child._launch", lambda arguments: self.start(*arguments)):
            noisemon("run", "-c", project, "--until", until)

    def _ask(self, **request):
        print(json.dumps(request), file=self._server.stdin, flush=True)
        return json.loads(self._server.stdout.readline())

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._server.communicate()


@contextmanager
def daemons(start, project, roles, **options):
    """The processes by role. A test may replace one, and all are killed on leaving."""
    processes = {role: start(role, "-c", project, **options) for role in roles}
    try:
        yield processes
    finally:
        for process in processes.values():
            process.kill()
            process.wait()
