"""The stations and pairs of one profile. Their ids never change, and are never reused."""

import json
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import ArrayLike
from sqlite_utils import Database

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.state import State
from noisemon.times import DAY

PAIRS_VERSION = State[int]("pairs_version", int, 0)
"""Grows whenever stations or pairs are registered, so that readers know to read them again."""


@dataclass(frozen=True)
class Pairs:
    """Parallel arrays, in order of id. A sorts before B, and a positive lag is from A to B."""

    ids: Array
    a: Array
    """The id of station A, as `b` is that of B."""
    b: Array
    station_a: Array
    station_b: Array
    lat_a: Array
    lon_a: Array
    lat_b: Array
    lon_b: Array
    distance_km: Array
    azimuth_deg: Array
    """At A, towards B."""
    back_azimuth_deg: Array
    """At B, towards A."""
    active: Array
    """Whether the pair is still correlated. One that is not keeps its stacks."""

    def __len__(self) -> int:
        return len(self.ids)

    def rows(self, which: ArrayLike | slice) -> "Pairs":
        """The pairs that a mask, a slice or indices choose."""
        return Pairs(*(getattr(self, field.name)[which] for field in fields(self)))

    def of(self, pair_ids: Array) -> "Pairs":
        """The rows that go with `Sums.pair_ids`."""
        return self.rows(np.searchsorted(self.ids, pair_ids))

    def touching(self, stations: Iterable[str]) -> Array:
        """A mask of the pairs that have one of these stations at either end."""
        codes = np.array(list(stations), str)
        return np.isin(self.station_a, codes) | np.isin(self.station_b, codes)

    def find(self, one: str, other: str) -> int | None:
        """The id of the pair of two stations, in either order."""
        station_a, station_b = sorted((one, other))
        found = self.ids[(self.station_a == station_a) & (self.station_b == station_b)]
        return int(found[0]) if len(found) else None


@dataclass(frozen=True)
class Site:
    """A registered station. Ids count from 0, so they also serve as indices."""

    id: int
    station: str
    lat: float
    lon: float
    sensors: tuple[str, ...]
    """Prefixes of channels, like NET.STA.00.BH, the preferred one first."""


def create_tables(db: Database) -> None:
    """Make the tables of stations and of pairs, in the migration of a profile's catalogue."""
    define(
        db,
        "create table sites (id integer primary key, station text unique, lat real, lon real,"
        " sensors text)",
        # A pair has a span of reference from when it is first stacked.
        "create table links (id integer primary key, a integer, b integer, active integer,"
        " reference_start integer, reference_end integer, unique (a, b))",
    )


def read_sites(db: Catalogue) -> list[Site]:
    """All registered stations, in order of id."""
    rows = db.tuples("select id, station, lat, lon, sensors from sites order by id")
    return [
        Site(site_id, station, lat, lon, tuple(json.loads(sensors)))
        for site_id, station, lat, lon, sensors in rows
    ]


def read_pairs(db: Catalogue) -> Pairs:
    """All pairs that have ever been registered, with their geometry."""
    # One transaction, so that no pair has a station that was registered in between.
    with db.atomic():
        sites = read_sites(db)
        links = db.tuples("select id, a, b, active from links order by id")
    # The copy makes each column contiguous.
    ids, a, b, active = np.array(links, np.int64).reshape(-1, 4).T.copy()
    codes = np.array([site.station for site in sites], str)
    lat = np.array([site.lat for site in sites], float)
    lon = np.array([site.lon for site in sites], float)
    paths = geodesics(lat[a], lon[a], lat[b], lon[b])
    return Pairs(
        ids=ids,
        a=a,
        b=b,
        station_a=codes[a],
        station_b=codes[b],
        lat_a=lat[a],
        lon_a=lon[a],
        lat_b=lat[b],
        lon_b=lon[b],
        distance_km=paths.distance_km,
        azimuth_deg=paths.azimuth_deg,
        back_azimuth_deg=paths.back_azimuth_deg,
        active=active > 0,
    )


def register(
    db: Catalogue,
    sites: Mapping[str, tuple[float, float]],
    sensors: Mapping[str, Sequence[str]],
    pairs: Iterable[tuple[str, str]],
) -> None:
    """Add what is new, and make exactly these pairs active.

    `sites` gives each station's latitude and longitude, and `sensors` its sensors, best first.
    Once a station has been stacked, a sensor that turns up ranks last, so that it displaces none.
    """
    with db.writing():
        site_ids = _register_sites(db, sites, sensors)
        ordered = sorted({tuple(sorted(pair)) for pair in pairs})
        _activate(db, [(site_ids[a], site_ids[b]) for a, b in ordered])
        db.remember(PAIRS_VERSION, db.recall(PAIRS_VERSION) + 1)


def _register_sites(
    db: Catalogue, sites: Mapping[str, tuple[float, float]], sensors: Mapping[str, Sequence[str]]
) -> dict[str, int]:
    """Store the stations, and return the ids of all that have ever been registered."""
    known = read_sites(db)
    stacked_ends = db.tuples("select a, b from links where reference_start is not null")
    stacked_ids = {site_id for ends in stacked_ends for site_id in ends}
    sensors_in_use = {site.station: site.sensors for site in known if site.id in stacked_ids}
    site_ids = {site.station: site.id for site in known}
    rows = []
    for station, (lat, lon) in sites.items():
        site_id = site_ids.setdefault(station, len(site_ids))
        ranked = [*sensors_in_use.get(station, ()), *sensors.get(station, ())]
        without_repeats = list(dict.fromkeys(ranked))
        rows.append((site_id, station, lat, lon, json.dumps(without_repeats)))
    db.run_many("insert or replace into sites values (?, ?, ?, ?, ?)", rows)
    return site_ids


def _activate(db: Catalogue, ends: Sequence[tuple[int, int]]) -> None:
    """Make active exactly the pairs with these ids of stations A and B."""
    inactive_before = set(db.column("select id from links where not active"))
    db.run("update links set active = 0")
    db.run_many(
        "insert into links (a, b, active) values (?, ?, 1) on conflict do update set active = 1",
        ends,
    )
    revived = inactive_before.intersection(db.column("select id from links where active"))
    if revived:
        # These pairs have missed slots, and a slot takes any pair above its `last_pair` for new.
        # A day that is merged into its month is spared, since it would count the pairs twice.
        db.run(
            "update ledger set last_pair = min(last_pair, ?) where start - start % ? not in"
            " (select start from aged_days where merged)",
            min(revived) - 1,
            DAY,
        )
