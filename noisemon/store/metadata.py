"""The project's copy of the station metadata, with responses already tabulated."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from sqlite_utils import Database, Migrations

from noisemon.science.sensors import ANY_BAND, ANY_CHANNEL, Epoch, Response, is_seismic, station_of
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.records import digest_of_repr
from noisemon.store.state import State

ERROR = State[str | None]("error", str | None, None)
"""Why the last reading of the sources failed, if it did."""

_VERSION = State[str]("version", str, "")
"""A digest of the stored epochs."""

migrations = Migrations("metadata")


@migrations()
def initial(db: Database) -> None:
    """Many epochs share a response, so they name it by its digest."""
    define(
        db,
        "create table epochs (channel text, lat real, lon real, start integer, end integer,"
        " azimuth real, dip real, rate real, response text)",
        "create table responses (digest text primary key, tabulated blob)",
        "create table sites (station text primary key, lat real, lon real, end integer)",
        "create table problems (station text, message text, doubtful integer)",
    )


class MetadataProblem(NamedTuple):
    """Something that was noticed while the metadata were read."""

    station: str
    """Empty if it concerns the whole inventory."""
    message: str
    doubtful: bool
    """False for a plain statement of what the user chose."""


class Metadata:
    """The epochs of all channels. They are read from the disk again only when they have changed."""

    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations)
        self._loaded_version = ""
        self._epochs: list[Epoch] = []
        self._by_channel: dict[str, list[Epoch]] = {}

    @property
    def version(self) -> str:
        """Changes whenever the epochs do. It is empty before the first reading."""
        return self.db.recall(_VERSION)

    @property
    def error(self) -> str | None:
        """Why the last reading of the sources failed, if it did."""
        return self.db.recall(ERROR)

    def replace(self, epochs: Sequence[Epoch], problems: Sequence[tuple[str, str, bool]]) -> None:
        """Store these in place of all that is there. Problems are as in `MetadataProblem`."""
        epoch_rows = [_epoch_row(epoch) for epoch in epochs]
        responses = {epoch.response.digest: epoch.response for epoch in epochs if epoch.response}
        response_rows = [(digest, response.to_bytes()) for digest, response in responses.items()]
        oldest_first = sorted(epochs, key=lambda epoch: (epoch.end_ns, epoch.start_ns))
        newest = {epoch.station: epoch for epoch in oldest_first}
        site_rows = [(code, epoch.lat, epoch.lon, epoch.end_ns) for code, epoch in newest.items()]
        with self.db.writing():
            for table in ("epochs", "responses", "sites", "problems"):
                self.db.run(f"delete from {table}")
            self.db.run_many("insert into epochs values (?, ?, ?, ?, ?, ?, ?, ?, ?)", epoch_rows)
            self.db.run_many("insert into responses values (?, ?)", response_rows)
            self.db.run_many("insert into sites values (?, ?, ?, ?)", site_rows)
            self.db.run_many("insert into problems values (?, ?, ?)", problems)
            self.db.remember(_VERSION, digest_of_repr(epoch_rows))

    def sites(self) -> dict[str, tuple[float, float]]:
        """Each station's latitude and longitude, from its newest epoch."""
        rows = self.db.tuples("select station, lat, lon from sites order by station")
        return {station: (lat, lon) for station, lat, lon in rows}

    def closed(self, now_ns: int) -> set[str]:
        """The stations whose last epoch has ended."""
        return set(self.db.column("select station from sites where end < ?", now_ns))

    def problems(self) -> list[MetadataProblem]:
        """What was noticed at the last reading that succeeded."""
        rows = self.db.tuples("select station, message, doubtful from problems")
        return [MetadataProblem(code, message, bool(doubtful)) for code, message, doubtful in rows]

    def epochs(self) -> list[Epoch]:
        """All epochs, in the order in which they were stored. The list must not be changed."""
        self._load_if_changed()
        return self._epochs

    def channels(self, held: Iterable[str]) -> dict[str, list[Epoch]]:
        """The epochs of those of the channels that have any, of their own or by a wildcard."""
        self._load_if_changed()
        found = {}
        for channel in sorted(held):
            if epochs := self._by_channel.get(channel) or self._by_wildcard(channel):
                found[channel] = epochs
        return found

    def _by_wildcard(self, channel: str) -> list[Epoch]:
        """The epochs of a seismic channel's sensor in any band, or else those of its site."""
        _, _, code = channel.rpartition(".")
        if not is_seismic(code):
            return []
        any_band = channel.removesuffix(code) + ANY_BAND + code[1:]
        any_channel = f"{station_of(channel)}.{ANY_CHANNEL}.{ANY_CHANNEL}"
        shared = self._by_channel.get(any_band) or self._by_channel.get(any_channel, [])
        return [replace(epoch, channel=channel) for epoch in shared]

    def _load_if_changed(self) -> None:
        if self._loaded_version == self.version:
            return
        # One transaction, so that the version is that of the rows even if they are being replaced.
        with self.db.atomic():
            blobs = self.db.tuples("select digest, tabulated from responses")
            responses = {digest: Response.from_bytes(blob) for digest, blob in blobs}
            self._epochs = [
                replace(Epoch(*fields), response=responses.get(digest))
                for *fields, digest in self.db.tuples("select * from epochs")
            ]
            self._loaded_version = self.version
        self._by_channel = {}
        for epoch in self._epochs:
            self._by_channel.setdefault(epoch.channel, []).append(epoch)


def _epoch_row(epoch: Epoch) -> tuple[Any, ...]:
    """A row of the table. It stays a plain tuple, since the version is a digest of its `repr`."""
    return (
        epoch.channel,
        epoch.lat,
        epoch.lon,
        epoch.start_ns,
        epoch.end_ns,
        epoch.azimuth_deg,
        epoch.dip_deg,
        epoch.rate_hz,
        epoch.response.digest if epoch.response else None,
    )
