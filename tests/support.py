"""What many tests need: the command line, field data, small projects and real processes."""

import contextlib
import fcntl
import io
import json
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import pytest

from noisemon.cli import main

ROOT = Path(__file__).parent.parent
# Without the variable there are no field data: no path under the null device is a folder.
FIELD_DATA = Path(os.environ.get("NOISEMON_FIELD_DATA") or os.devnull)


def _lacking(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def field_data(name):
    """A folder of real data. Without it the test is skipped, except in CI."""
    if not os.environ.get("NOISEMON_FIELD_DATA"):
        _lacking(f"NOISEMON_FIELD_DATA is not set; it names the folder that holds {name}")
    if not (FIELD_DATA / name).is_dir():
        _lacking(f"no field data in {FIELD_DATA / name}; check NOISEMON_FIELD_DATA")
    return FIELD_DATA / name


def program(name):
    """The path of a program. Without it the test is skipped, except in CI."""
    return shutil.which(name) or _lacking(f"{name} is not installed")


@dataclass
class Outcome:
    status: int
    out: str
    err: str


def noisemon(*arguments, status=0):
    """Run a command in this process, and require its exit status."""
    out, err = io.StringIO(), io.StringIO()
    redirected = contextlib.redirect_stdout(out), contextlib.redirect_stderr(err)
    with redirected[0], redirected[1], pytest.raises(SystemExit) as ended:
        main([str(argument) for argument in arguments])
    os.environ.pop("NOISEMON_ROLE", None)
    assert ended.value.code == status, err.getvalue()
    return Outcome(ended.value.code, out.getvalue(), err.getvalue())


def show(project, table, *options):
    return json.loads(noisemon("show", table, "-c", project, "--format", "json", *options).out)


def init(project, inventory, archive=None, *settings, seedlink=None):
    """`settings` are KEY=VALUE items. The web server gets any free port, and shear is off."""
    options = ["--archive", archive] if archive else []
    options += ["--seedlink", f"127.0.0.1:{seedlink}"] if seedlink else []
    options += [
        word
        for setting in ("web.port=0", "shear.enabled=false", *settings)
        for word in ("--set", setting)
    ]
    noisemon("init", project, "--inventory", inventory, *options)
    return project


def backfilled(folder, *settings, analysis=True):
    """A project on what `Network.write` left in the folder."""
    project = init(folder / "project", folder / "stations.xml", folder / "sds", *settings)
    noisemon("backfill", "-c", project, "--workers", 1, *([] if analysis else ["--no-analysis"]))
    return project


def copied(folder, destination):
    """A copy of a folder with projects in it, whose databases others may have open.

    A database's log comes and goes with its readers, so SQLite itself copies the database.
    """

    def copy_file(source, target):
        if not source.endswith(".db"):
            return shutil.copy2(source, target)
        original = contextlib.closing(sqlite3.connect(source, timeout=60))
        with original as old, contextlib.closing(sqlite3.connect(target)) as new:
            return old.backup(new)

    passing = shutil.ignore_patterns("*.db-wal", "*.db-shm", "*.sock")
    return shutil.copytree(folder, destination, ignore=passing, copy_function=copy_file)


def built_once(tmp_path_factory, name, build):
    """A folder that `build(folder)` fills once in a run, however many processes run the tests.

    Tests only read it, and work on what is `copied` from it.
    """
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if os.environ.get("PYTEST_XDIST_WORKER") else own) / name
    finished = folder.with_suffix(".built")
    with folder.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not finished.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir()
            build(folder)
            finished.touch()
    return folder


@contextlib.contextmanager
def running(*arguments, **options):
    """A command as a real process, which is ended on leaving."""
    command = [sys.executable, "-m", "noisemon", *map(str, arguments)]
    with subprocess.Popen(command, cwd=ROOT, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(60)
            except subprocess.TimeoutExpired:
                process.kill()


def wait_for(condition, seconds=120):
    """The first true value of `condition()`. The limit only stops a hung test."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.1)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]
