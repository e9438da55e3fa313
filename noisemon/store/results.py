"""What the analyses keep: their tables, their working arrays, and the stations' corrections."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from pathlib import Path

import numpy as np
from sqlite_utils import Database, Migrations

from noisemon.science.arrays import Array
from noisemon.science.corrections import Correction, Corrections
from noisemon.store.arrays import from_blob, to_blob
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.state import ArrayState, ValueT

migrations = Migrations("results")


@migrations()
def initial(db: Database) -> None:
    define(
        db,
        "create table arrays (name text primary key, content blob)",
        "create table applied_corrections (station text, start integer, end integer,"
        " offset_s real, drift_s_per_day real, sign integer)",
    )


class Results:
    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations, fair=True)

    @property
    def through_ns(self) -> int | None:
        """The data time that the stepped jobs have come to."""
        through: int | None = self.db.recall("analysed_through")
        return through

    def advance(self, now_ns: int) -> None:
        self.db.remember("analysed_through", max(now_ns, self.through_ns or now_ns))

    def save(self, state: ArrayState[ValueT], value: ValueT) -> None:
        """Store a dataclass whose fields are all arrays."""
        self.save_arrays(state.key, vars(value))

    def load(self, state: ArrayState[ValueT]) -> ValueT | None:
        """The dataclass that was last saved, if any. Its arrays are read-only."""
        arrays = self.load_arrays(state.key)
        return None if arrays is None else state.value_type(**arrays)

    def save_arrays(self, name: str, arrays: Mapping[str, Array]) -> None:
        blob = to_blob([np.array(list(arrays), str), *arrays.values()])
        self.db.run("insert or replace into arrays values (?, ?)", name, blob)

    def load_arrays(self, name: str) -> dict[str, Array] | None:
        """The arrays are read-only."""
        blob = self.db.value("select content from arrays where name = ?", name)
        if blob is None:
            return None
        names, *arrays = from_blob(blob)
        return dict(zip(names.tolist(), arrays, strict=True))

    def forget(self, keep: tuple[str, ...]) -> None:
        """Empty all but the tables whose names begin as given. Alerts' ids are not used again."""
        with self.db.writing():
            for name in self.db.table_names():
                if not name.startswith((*keep, "state", "_", "sqlite_")):
                    self.db.run(f'delete from "{name}"')
            for (key,) in self.db.tuples("select key from state"):
                if not key.startswith((*keep, "last_alert")):
                    self.db.run("delete from state where key = ?", key)

    def corrections(self) -> Corrections:
        """Those that the stacks are to follow."""
        rows = self.db.tuples("select * from applied_corrections order by station, start")
        return Corrections(Correction(*row) for row in rows)

    def publish_corrections(self, corrections: Sequence[Correction]) -> None:
        with self.db.writing():
            self.db.run("delete from applied_corrections")
            rows = [astuple(correction) for correction in corrections]
            self.db.run_many("insert into applied_corrections values (?, ?, ?, ?, ?, ?)", rows)
