"""A small project on which every metric has a series, and so shows its labels."""

import contextlib
import json
import os
import sqlite3
import tarfile
import time

from noisemon.times import DAY, parse_time
from tests.support import ROOT

_PACKED = ROOT / "tests" / "store" / "formats" / "1.tar.xz"
_ANALYSED_THROUGH_NS = parse_time("2024-03-01T20:00")


def small_project(folder):
    """Unpack the project of store format 1, and fill in what its three stations lack.

    The additions are written in that format too, which every later release must read.
    """
    with tarfile.open(_PACKED) as packed:
        packed.extractall(folder, filter="data")
    state = folder / "project" / "state"
    _pretend_that_ingest_runs(state)
    _add_estimate(state, "dvv", "dvv")
    _add_estimate(state, "orientation", "error_deg")
    _pretend_that_jobs_just_ran(state)
    return folder / "project"


def _pretend_that_ingest_runs(state):
    now_ns = time.time_ns()
    heartbeat = {"pid": os.getpid(), "started_ns": now_ns, "beat_ns": now_ns}
    (state / "ingest.beat").write_text(json.dumps(heartbeat))


def _pretend_that_jobs_just_ran(state):
    """On a live feed, estimates leave the metrics once the analyses have stood still for a day."""
    with _results(state) as results:
        results.execute("update jobs set finished = ?", [time.time_ns()])


def _add_estimate(state, table, column):
    row = ["XX.S01", _ANALYSED_THROUGH_NS - DAY, _ANALYSED_THROUGH_NS, 0.0]
    with _results(state) as results:
        results.execute(f'create table {table} (station, start, "end", {column})')
        results.execute(f"insert into {table} values (?, ?, ?, ?)", row)


def _results(state):
    return contextlib.closing(sqlite3.connect(state / "results.db", isolation_level=None))
