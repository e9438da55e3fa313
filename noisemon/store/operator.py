"""What operators have said: acknowledgements of alerts, and silences."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple, Protocol

from sqlite_utils import Migrations

from noisemon.errors import InputError
from noisemon.store.catalogue import Catalogue
from noisemon.store.conditions import col
from noisemon.store.selection import Selection
from noisemon.store.tables import Home, Table, Time

migrations = Migrations("operator")


class Acknowledgement(NamedTuple):
    """An operator's note on the alert with this id."""

    id: int
    acknowledged: Time
    acknowledged_by: str
    comment: str


ACKNOWLEDGEMENTS = Table(
    "acknowledgements",
    "Who has taken note of which alert.",
    Acknowledgement,
    key=("id",),
    home=Home.OPERATOR,
)


class Silence(NamedTuple):
    """A maintenance window. `station` and `kind` are shell patterns, in which "*" matches all."""

    id: int
    station: str
    kind: str
    start: Time
    end: Time
    by: str
    comment: str


SILENCES = Table(
    "silences",
    "Maintenance windows, by the wall clock, in which matching alerts are not delivered.",
    Silence,
    key=("id",),
    span=("start", "end"),
    home=Home.OPERATOR,
)


class Operator:
    """The database that operators write, by command or through the API.

    All times are from the wall clock.
    """

    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations)
        self._silences = Selection(SILENCES, self.db)

    def acknowledge(self, alert_id: int, now_ns: int, by: str = "", comment: str = "") -> None:
        """Take note of an alert, in place of any earlier note on it."""
        note = Acknowledgement(
            id=alert_id, acknowledged=now_ns, acknowledged_by=by, comment=comment
        )
        Selection(ACKNOWLEDGEMENTS, self.db).put([note])

    def silence(
        self, station: str, kind: str, start_ns: int, end_ns: int, by: str = "", comment: str = ""
    ) -> int:
        """`station` and `kind` are patterns, and "*" matches all. Returns the silence's id."""
        if end_ns <= start_ns:
            raise InputError("a silence must end after it starts")
        with self.db.writing():
            last_id: int = self._silences.max("id") or 0
            silence = Silence(
                id=last_id + 1,
                station=station.upper(),
                kind=kind.lower(),
                start=start_ns,
                end=end_ns,
                by=by,
                comment=comment,
            )
            self._silences.put([silence])
        return silence.id

    def end_silence(self, number: int, now_ns: int) -> None:
        """End it now. One that has not begun is left with no length, and one that is over as is."""
        chosen = self._silences.where(id=number)
        with self.db.writing():
            silence = chosen.first()
            if silence is None:
                raise InputError(f"there is no silence {number}")
            chosen.update(end=min(silence.end, max(silence.start, now_ns)))

    def silences(self, now_ns: int) -> list[Silence]:
        """Those in force."""
        return self._silences.where(col("start") <= now_ns, col("end") > now_ns).rows()


class _Silenceable(Protocol):
    """An alert, or a message about one."""

    @property
    def station(self) -> str | None: ...

    @property
    def kind(self) -> str: ...


def is_silenced(alert: _Silenceable, silences: Iterable[Silence]) -> bool:
    """Whether any of the silences covers the alert. Only "*" covers one without a station."""
    station = alert.station or ""
    return any(
        fnmatchcase(station, silence.station) and fnmatchcase(alert.kind, silence.kind)
        for silence in silences
    )
