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
from noisemon.times import DAY


@dataclass(frozen=True)
class Pairs:
    """Parallel arrays, in order of id. A sorts before B, and a positive lag is from A to B.

    `a` and `b` are station ids. A pair that is no longer `active` keeps its stacks.
    """

    ids: Array
    a: Array
    b: Array
    station_a: Array
    station_b: Array
    lat_a: Array
    lon_a: Array
    lat_b: Array
    lon_b: Array
    distance_km: Array
    azimuth_deg: Array
    back_azimuth_deg: Array
    active: Array

    def __len__(self) -> int:
        return len(self.ids)

    def rows(self, which: ArrayLike | slice) -> "Pairs":
        return Pairs(*(getattr(self, field.name)[which] for field in fields(self)))

    def of(self, pair_ids: Array) -> "Pairs":
        """The rows that go with `Sums.pair_ids`."""
        return self.rows(np.searchsorted(self.ids, pair_ids))

    def touching(self, stations: Iterable[str]) -> Array:
        codes = np.array(list(stations), str)
        return np.isin(self.station_a, codes) | np.isin(self.station_b, codes)

    def find(self, one: str, other: str) -> int | None:
        """The id of the pair of two stations, in either order."""
        a, b = sorted((one, other))
        found = self.ids[(self.station_a == a) & (self.station_b == b)]
        return int(found[0]) if len(found) else None


@dataclass(frozen=True)
class Site:
    """`sensors` are prefixes like NET.STA.00.BH, the preferred one first."""

    id: int
    station: str
    lat: float
    lon: float
    sensors: tuple[str, ...]


def create_tables(db: Database) -> None:
    define(
        db,
        "create table sites (id integer primary key, station text unique, lat real, lon real,"
        " sensors text)",
        "create table links (id integer primary key, a integer, b integer, active integer,"
        " reference_start integer, reference_end integer, unique (a, b))",
    )


def read_sites(db: Catalogue) -> list[Site]:
    rows = db.tuples("select id, station, lat, lon, sensors from sites order by id")
    return [Site(i, code, lat, lon, tuple(json.loads(s))) for i, code, lat, lon, s in rows]


def read_pairs(db: Catalogue) -> Pairs:
    with db.atomic():
        sites, links = read_sites(db), db.tuples("select id, a, b, active from links order by id")
    ids, a, b, active = np.array(links, np.int64).reshape(-1, 4).T.copy()
    code = np.array([site.station for site in sites], str)
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).reshape(-1, 2).T
    paths = geodesics(lat[a], lon[a], lat[b], lon[b])
    geometry = paths.distance_km, paths.azimuth_deg, paths.back_azimuth_deg
    return Pairs(ids, a, b, code[a], code[b], lat[a], lon[a], lat[b], lon[b], *geometry, active > 0)


def register(
    db: Catalogue,
    sites: Mapping[str, tuple[float, float]],
    sensors: Mapping[str, Sequence[str]],
    pairs: Iterable[tuple[str, str]],
) -> None:
    """Add what is new, and make exactly these pairs active.

    Once a station has been stacked, a sensor that turns up ranks last, so that it displaces none.
    """
    with db.writing():
        known = {site.station: site for site in read_sites(db)}
        ids = {station: site.id for station, site in known.items()}
        links = db.tuples("select a, b, id, active, reference_start is not null from links")
        stacked, rows = {end for a, b, *_, done in links if done for end in (a, b)}, []
        for station, place in sites.items():
            used = known[station].sensors if ids.get(station) in stacked else ()
            ranked = json.dumps(list(dict.fromkeys([*used, *sensors.get(station, ())])))
            rows.append((ids.setdefault(station, len(ids)), station, *place, ranked))
        db.run_many("insert or replace into sites values (?, ?, ?, ?, ?)", rows)
        db.run("update links set active = 0")
        db.run_many(
            "insert into links (a, b, active) values (?, ?, 1)"
            " on conflict do update set active = 1",
            [(ids[a], ids[b]) for a, b in sorted({tuple(sorted(pair)) for pair in pairs})],
        )
        active = {number for (number,) in db.tuples("select id from links where active")}
        if revived := [number for _, _, number, was, _ in links if not was and number in active]:
            db.run(  # they have missed slots, which must take them for new pairs
                "update ledger set last_pair = min(last_pair, ?) where start - start % ? not in"
                " (select start from aged_days where merged)",
                *(min(revived) - 1, DAY),
            )
        db.remember("pairs_version", db.recall("pairs_version", 0) + 1)
