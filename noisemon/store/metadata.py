"""The project's copy of the station metadata, with responses already tabulated."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from sqlite_utils import Database, Migrations

from noisemon.science.sensors import ANY_BAND, ANY_CHANNEL, Epoch, Response, is_seismic, station_of
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.state import State

ERROR = State[str | None]("error", str | None, None)

migrations = Migrations("metadata")


@migrations()
def initial(db: Database) -> None:
    define(
        db,
        "create table epochs (channel text, lat real, lon real, start integer, end integer,"
        " azimuth real, dip real, rate real, response text)",
        "create table responses (digest text primary key, tabulated blob)",
        "create table sites (station text primary key, lat real, lon real, end integer)",
        "create table problems (station text, message text, doubtful integer)",
    )


class Metadata:
    def __init__(self, path: Path) -> None:
        self.db = Catalogue(path, migrations)
        self._cached: tuple[str, list[Epoch]] = ("", [])
        self._by_channel: dict[str, list[Epoch]] = {}

    @property
    def version(self) -> str:
        """Changes whenever the epochs do. It is empty before the first reading."""
        return str(self.db.recall("version", ""))

    @property
    def error(self) -> str | None:
        """Why the last reading of the sources failed, if it did."""
        return self.db.recall(ERROR)

    def replace(self, epochs: Sequence[Epoch], problems: Sequence[tuple[str, str, bool]]) -> None:
        responses = {e.response.digest: e.response.to_bytes() for e in epochs if e.response}
        rows = [
            (
                *(e.channel, e.lat, e.lon, e.start_ns, e.end_ns, e.azimuth_deg, e.dip_deg),
                *(e.rate_hz, e.response.digest if e.response else None),
            )
            for e in epochs
        ]
        by_age = sorted(epochs, key=lambda e: (e.end_ns, e.start_ns))
        sites = {e.station: (e.station, e.lat, e.lon, e.end_ns) for e in by_age}
        with self.db.writing():
            for table in ("epochs", "responses", "sites", "problems"):
                self.db.run(f"delete from {table}")
            self.db.run_many("insert into epochs values (?, ?, ?, ?, ?, ?, ?, ?, ?)", rows)
            self.db.run_many("insert into responses values (?, ?)", list(responses.items()))
            self.db.run_many("insert into sites values (?, ?, ?, ?)", list(sites.values()))
            self.db.run_many("insert into problems values (?, ?, ?)", problems)
            self.db.remember("version", hashlib.sha256(repr(rows).encode()).hexdigest()[:16])

    def sites(self) -> dict[str, tuple[float, float]]:
        """Each station's latitude and longitude, from its newest epoch."""
        rows = self.db.tuples("select station, lat, lon from sites order by station")
        return {station: (lat, lon) for station, lat, lon in rows}

    def closed(self, now_ns: int) -> set[str]:
        """The stations whose last epoch has ended."""
        return {
            code for (code,) in self.db.tuples("select station from sites where end < ?", now_ns)
        }

    def problems(self) -> list[tuple[str, str, bool]]:
        """Station (empty for the whole inventory), message, and whether it casts doubt."""
        return [(s, m, bool(d)) for s, m, d in self.db.tuples("select * from problems")]

    def epochs(self) -> list[Epoch]:
        if self._cached[0] != self.version:
            with self.db.atomic():
                blobs = self.db.tuples("select digest, tabulated from responses")
                responses = {digest: Response.from_bytes(blob) for digest, blob in blobs}
                epochs = [
                    replace(Epoch(*row[:-1]), response=responses.get(row[-1]))
                    for row in self.db.tuples("select * from epochs")
                ]
                self._cached = self.version, epochs
            self._by_channel = {}
            for epoch in epochs:
                self._by_channel.setdefault(epoch.channel, []).append(epoch)
        return self._cached[1]

    def channels(self, held: Iterable[str]) -> dict[str, list[Epoch]]:
        """The epochs of those of the channels that have any, of their own or by a wildcard."""
        self.epochs()
        found = {}
        for channel in sorted(held):
            any_band = channel[:-3] + ANY_BAND + channel[-2:]
            site = f"{station_of(channel)}.{ANY_CHANNEL}.{ANY_CHANNEL}"
            if channel in self._by_channel:
                found[channel] = self._by_channel[channel]
            elif is_seismic(channel.rsplit(".", 1)[-1]) and (
                shared := self._by_channel.get(any_band) or self._by_channel.get(site)
            ):
                found[channel] = [replace(epoch, channel=channel) for epoch in shared]
        return found
