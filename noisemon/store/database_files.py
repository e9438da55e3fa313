"""Check and copy databases as files. None is migrated, and any may be in use or damaged."""

import sqlite3
from contextlib import closing
from pathlib import Path

_BUSY_TIMEOUT_S = 30
"""A reader of a write-ahead log waits only while the log is recovered, which is brief."""


def integrity_problem(path: Path) -> str | None:
    """The first thing that SQLite finds wrong with a database, on one line. None if it is sound."""
    try:
        with closing(sqlite3.connect(path, timeout=_BUSY_TIMEOUT_S)) as connection:
            (verdict,) = connection.execute("pragma integrity_check(1)").fetchone()
    except sqlite3.DatabaseError as error:
        return str(error)
    return None if verdict == "ok" else " ".join(str(verdict).split())


def copy_database(source: Path, target: Path) -> None:
    """Copy a database as it is at one moment, even while it is being written."""
    target.parent.mkdir(parents=True, exist_ok=True)
    with (
        closing(sqlite3.connect(source, timeout=_BUSY_TIMEOUT_S)) as live,
        closing(sqlite3.connect(target)) as copy,
    ):
        live.backup(copy)


def sum_files_named_in(catalogue: Path) -> list[str]:
    """The files that a catalogue of stacks names, those that are soonest replaced first.

    These are the total and the reference, whose spans end at 0, and then the newest sums.
    """
    with closing(sqlite3.connect(catalogue)) as connection:
        rows = connection.execute("select file from sums order by end = 0 desc, start desc")
        return [file for (file,) in rows]
