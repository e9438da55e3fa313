"""What operators have said: acknowledgements of alerts, and silences."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from sqlite_utils import Migrations

from noisemon.errors import InputError
from noisemon.store.catalogue import Catalogue
from noisemon.store.tables import Home, Row, Table, Time

migrations = Migrations("operator")


class Acknowledgement(NamedTuple):
    """An operator's note on the alert with this id."""

    id: int
    acknowledged: Time
    acknowledged_by: str
    comment: str


ACKNOWLEDGEMENTS = Table(
    "acknowledgements",
    ("Who has taken note of which alert."),
    Acknowledgement,
    key=("id",),
    home=Home.OPERATOR,
)


class Silence(NamedTuple):
    """`station` and `kind` are patterns, in which "*" matches all."""

    id: int
    station: str
    kind: str
    start: Time
    end: Time
    by: str
    comment: str


SILENCES = Table(
    "silences",
    ("Maintenance windows, by the wall clock, in which matching alerts are not delivered."),
    Silence,
    key=("id",),
    span=("start", "end"),
    home=Home.OPERATOR,
)


class Operator:
    """All times are from the wall clock."""

    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations)

    def acknowledge(self, alert_id: int, now_ns: int, by: str = "", comment: str = "") -> None:
        ACKNOWLEDGEMENTS.put_tuples(self.db, [(alert_id, now_ns, by, comment)])

    def silence(
        self, station: str, kind: str, start_ns: int, end_ns: int, by: str = "", comment: str = ""
    ) -> int:
        """`station` and `kind` are patterns, and "*" matches all. Returns the silence's id."""
        if end_ns <= start_ns:
            raise InputError("a silence must end after it starts")
        with self.db.writing():
            SILENCES.ensure(self.db)
            number = int(self.db.value("select max(id) from silences") or 0) + 1
            row = number, station.upper(), kind.lower(), start_ns, end_ns, by, comment
            SILENCES.put_tuples(self.db, [row])
        return number

    def end_silence(self, number: int, now_ns: int) -> None:
        if not SILENCES.get(self.db, "id = ?", number):
            raise InputError(f"there is no silence {number}")
        self.db.run(
            "update silences set end = min(end, max(start, ?)) where id = ?", now_ns, number
        )

    def silences(self, now_ns: int) -> list[Row]:
        """Those in force."""
        return SILENCES.get(self.db, "start <= ?1 and ?1 < end", now_ns)


def is_silenced(alert: Row, silences: Iterable[Row]) -> bool:
    return any(
        fnmatchcase(alert["station"] or "", s["station"]) and fnmatchcase(alert["kind"], s["kind"])
        for s in silences
    )
