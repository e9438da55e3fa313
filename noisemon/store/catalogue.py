"""A versioned SQLite database that one process writes while others read."""

import fcntl
import sqlite3
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from sqlite_utils import Database, Migrations

from noisemon.errors import InputError, NoisemonError
from noisemon.store.state import State, ValueT

FORMAT_VERSION = 2
"""Raised with every migration, of any database, that an older release could not work with."""

BUSY_TIMEOUT_S = 60
"""How long a statement waits for another process's transaction before it fails."""

_RETRY_S = 0.05
"""The pause between tries of a statement that will not wait by itself. It delays a start little."""

_MAX_IDLE_LOG_BYTES = 64 * 2**20
"""SQLite cuts its write-ahead log back to this, so one large transaction does not keep the disk."""


def refuse_if_newer(path: Path, version: int | None = None) -> None:
    """Raise an InputError if a later release has changed the database's format.

    Without a version, that in the file is used, and the file is left exactly as it is.
    """
    if version is None:
        try:
            version = _stored_version(path)
        except sqlite3.DatabaseError:
            return  # Whoever needs this database reports the damage.
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path} has store format {version}, which is newer than this noisemon's "
            f"{FORMAT_VERSION}; upgrade noisemon"
        )


def _stored_version(path: Path) -> int:
    with closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as connection:
        (version,) = connection.execute("pragma user_version").fetchone()
    return int(version)


def define(db: Database, *statements: str) -> None:
    """Run the statements of a migration. Unlike a script, this does not end its transaction."""
    for statement in statements:
        db.conn.execute(statement)


class Catalogue(Database):
    """A database that is brought up to date on opening, and has a `state` table of JSON values.

    SQLite's waiting writers poll, so one that writes back to back starves the rest. Where there
    are several, `fair` makes each pass a gate, which a waiting writer holds shut.
    """

    def __init__(self, path: Path, migrations: Migrations, fair: bool = False) -> None:
        path.parent.mkdir(parents=True, exist_ok=True)
        self.path = path
        self._gate = path.with_suffix(".lock") if fair else None
        try:
            connection = sqlite3.connect(path, timeout=BUSY_TIMEOUT_S, isolation_level=None)
            super().__init__(connection, execute_plugins=False)
            self._migrate(migrations)
        except sqlite3.OperationalError as error:
            raise NoisemonError(f"{path}: {error}") from error
        except sqlite3.DatabaseError as error:
            raise NoisemonError(f"{path}: {error}; `noisemon verify` checks the store") from error

    def _migrate(self, migrations: Migrations) -> None:
        version = self.value("pragma user_version")
        refuse_if_newer(self.path, version)
        self._use_write_ahead_log()
        if version < FORMAT_VERSION or migrations.pending(self):
            with self.writing():
                self.conn.execute("create table if not exists state (key text primary key, value)")
                migrations.apply(self)
                self.conn.execute(f"pragma user_version = {FORMAT_VERSION}")

    def _use_write_ahead_log(self) -> None:
        """The log lets readers go on while one process writes."""
        retries = round(BUSY_TIMEOUT_S / _RETRY_S)
        for retries_left in range(retries, -1, -1):
            try:
                # Unlike other statements, this one does not wait for a lock.
                self.conn.execute("pragma journal_mode = wal")
                break
            except sqlite3.OperationalError as error:
                if retries_left == 0 or not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    raise
                time.sleep(_RETRY_S)
        self.conn.execute(f"pragma journal_size_limit = {_MAX_IDLE_LOG_BYTES}")

    @contextmanager
    def writing(self) -> Iterator[None]:
        """A transaction that holds the write lock from its start. It may be nested."""
        if self.conn.in_transaction:
            with self.atomic():
                yield
            return
        self._begin()
        try:
            yield
            self.conn.execute("commit")
        except BaseException:
            self.conn.rollback()
            raise

    def _begin(self) -> None:
        if self._gate is None:
            self.conn.execute("begin immediate")
            return
        # Closing the file opens the gate again, as soon as this writer has its turn.
        with self._gate.open("a") as gate:
            fcntl.flock(gate, fcntl.LOCK_EX)
            self.conn.execute("begin immediate")

    def tuples(self, sql: str, *parameters: Any) -> list[Any]:
        """The rows of a query."""
        return self.conn.execute(sql, parameters).fetchall()

    def column(self, sql: str, *parameters: Any) -> list[Any]:
        """The values of a query for one column."""
        return [value for (value,) in self.tuples(sql, *parameters)]

    def value(self, sql: str, *parameters: Any) -> Any:
        """The first column of a query's first row, or None without rows."""
        rows = self.tuples(sql, *parameters)
        return rows[0][0] if rows else None

    def run(self, sql: str, *parameters: Any) -> None:
        """Make a change, within the transaction that is under way or else by itself."""
        if self._gate is None or self.conn.in_transaction:
            self.conn.execute(sql, parameters)
            return
        # Even a single statement must wait its turn at the gate.
        with self.writing():
            self.conn.execute(sql, parameters)

    def run_many(self, sql: str, rows: Sequence[Sequence[Any]]) -> None:
        """Run a statement with each row as its parameters, all or nothing."""
        with self.writing():
            self.conn.executemany(sql, rows)

    def probe(self) -> None:
        """Read from the database, which raises if it cannot be read."""
        self.value("select count(*) from state")

    def column_names(self, table: str) -> set[str]:
        """The columns that a table has on disk; none if there is no such table."""
        return {name for _, name, *_ in self.tuples(f'pragma table_info("{table}")')}

    def recall(self, state: State[ValueT]) -> ValueT:
        """The value that was last remembered, or else the state's default."""
        return state.from_json(self.value("select value from state where key = ?", state.key))

    def remember(self, state: State[ValueT], value: ValueT) -> None:
        """Store a state's value, as part of the transaction that is under way."""
        self.run("insert or replace into state values (?, ?)", state.key, state.to_json(value))

    def forget(self, state: State[Any]) -> None:
        """Delete a state's value, so that it has its default again."""
        self.run("delete from state where key = ?", state.key)
