"""What the analyses keep: their tables, their working arrays, and the stations' corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

from sqlite_utils import Database, Migrations

from noisemon.science.arrays import Array
from noisemon.science.corrections import Correction, Corrections
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.records import pack, unpack_arrays
from noisemon.store.state import ArrayState, State, ValueT

_ANALYSED_THROUGH = State[int | None]("analysed_through", int | None, None)
"""The data time that the stepped jobs have come to."""

_BOOKKEEPING_TABLES = ("state", "_", "sqlite_")
"""How the names begin of the table of states, of sqlite-utils' tables, and of SQLite's own."""

_ALERT_COUNTERS = "last_alert"
"""How the keys begin of the states that number the alerts."""

migrations = Migrations("results")


@migrations()
def initial(db: Database) -> None:
    """The analyses' own tables are not here: each is made when it is first written."""
    define(
        db,
        "create table arrays (name text primary key, content blob)",
        "create table applied_corrections (station text, start integer, end integer,"
        " offset_s real, drift_s_per_day real, sign integer)",
    )


class Results:
    """The database of results, which the stepped, slow and wall-clock jobs write in turn."""

    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations, fair=True)

    @property
    def through_ns(self) -> int | None:
        """The data time that the stepped jobs have come to."""
        return self.db.recall(_ANALYSED_THROUGH)

    def advance(self, now_ns: int) -> None:
        """Note that the stepped jobs have come to this data time. It never moves back."""
        through_ns = self.through_ns or now_ns
        self.db.remember(_ANALYSED_THROUGH, max(now_ns, through_ns))

    def save(self, state: ArrayState[ValueT], value: ValueT) -> None:
        """Store a dataclass whose fields are all arrays."""
        self.save_arrays(state.key, vars(value))

    def load(self, state: ArrayState[ValueT]) -> ValueT | None:
        """The dataclass that was last saved, if any. Its arrays are read-only."""
        arrays = self.load_arrays(state.key)
        return None if arrays is None else state.value_type(**arrays)

    def save_arrays(self, name: str, arrays: Mapping[str, Array]) -> None:
        """Store named arrays together, in place of those that were stored under this name."""
        self.db.run("insert or replace into arrays values (?, ?)", name, pack(arrays))

    def load_arrays(self, name: str) -> dict[str, Array] | None:
        """The arrays that were last saved under this name, if any. They are read-only."""
        blob = self.db.value("select content from arrays where name = ?", name)
        return None if blob is None else unpack_arrays(blob)

    def forget(self, keep: tuple[str, ...]) -> None:
        """Empty all tables and states but those whose names begin as given.

        The ids of the alerts are not used again, since operators' acknowledgements name them.
        """
        with self.db.writing():
            for table in self.db.table_names():
                if not table.startswith((*keep, *_BOOKKEEPING_TABLES)):
                    self.db.run(f'delete from "{table}"')
            for key in self.db.column("select key from state"):
                if not key.startswith((*keep, _ALERT_COUNTERS)):
                    self.db.run("delete from state where key = ?", key)

    def corrections(self) -> Corrections:
        """The corrections that the stacks are to follow."""
        rows = self.db.tuples("select * from applied_corrections order by station, start")
        return Corrections(Correction(*row) for row in rows)

    def publish_corrections(self, corrections: Sequence[Correction]) -> None:
        """Make exactly these the corrections that the stacks are to follow."""
        rows = [astuple(correction) for correction in corrections]
        with self.db.writing():
            self.db.run("delete from applied_corrections")
            self.db.run_many("insert into applied_corrections values (?, ?, ?, ?, ?, ?)", rows)
