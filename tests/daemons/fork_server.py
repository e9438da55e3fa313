"""A program that imports noisemon once, and then forks a process for each command.

Importing takes far longer than most tests need a daemon for. Requests come as lines of JSON on
standard input, and `tests.daemons.processes` is the client.
"""

import gc
import importlib
import json
import os
import sys

from noisemon.cli import build_app, main
from tests.daemons.haste import hurried, without_slow_jobs

PRELOADED = [
    *(
        f"noisemon.daemons.{name}"
        for name in ("ingest", "correlate", "analyse", "serve", "backfill")
    ),
    "scipy.signal",
]


def answer_requests():
    """Returns a request in each new process, and None in this one once the client has gone."""
    for line in sys.stdin:
        request = json.loads(line)
        if "poll" in request:
            pid, status = os.waitpid(request["poll"], os.WNOHANG)
            answer = os.waitstatus_to_exitcode(status) if pid else None
        else:
            answer = os.fork()
            if answer == 0:
                return request
        print(json.dumps(answer), flush=True)
    return None


def run_command(arguments, environment, stderr):
    os.environ.update(environment)
    os.dup2(os.open(os.devnull, os.O_RDONLY), sys.stdin.fileno())
    if stderr:
        os.dup2(os.open(stderr, os.O_WRONLY | os.O_CREAT | os.O_APPEND), sys.stderr.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    main(arguments)


if __name__ == "__main__":
    for name in PRELOADED:
        importlib.import_module(name)
    build_app()
    with hurried(), without_slow_jobs():
        gc.freeze()  # Otherwise each child copies all memory as it collects garbage.
        if command := answer_requests():
            run_command(**command)
