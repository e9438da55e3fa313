"""From stored stacks to gathers, and from findings to tables."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.clock.layout import nearest_pairs
from noisemon.science.filters import Band
from noisemon.science.sources.direction import plane_wave_beams
from noisemon.science.sources.gather import Gather, some_of
from noisemon.science.sources.trust import shifted_stations, touching
from noisemon.science.stack import Sums
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Row, Table

_MOST_EXAMINED = 30_000
MOST_PAIRS = 2000
"""A network-wide estimate gains little from more, so larger networks are sampled."""
_SLOW_PATHS = 0.5
COMPONENTS = {"rayleigh": "ZZ", "love": "TT"}

BAND: dict[str, type] = {"period_min_s": float, "period_max_s": float}
PAIR: dict[str, type] = {"station_a": str, "station_b": str}


def floats(*names: str) -> dict[str, type]:
    return dict.fromkeys(names, float)


def band_row(band_s: Band) -> Row:
    return dict(zip(BAND, band_s, strict=True))


def attributes(result: object, table: Table) -> Row:
    """Those fields of a result that the table has columns for."""
    return {name: value for name, value in vars(result).items() if name in table.columns}


def rows_of(constant: Row, columns: Mapping[str, Any]) -> Iterator[Row]:
    for values in zip(*(np.asarray(each).tolist() for each in columns.values()), strict=True):
        yield constant | dict(zip(columns, values, strict=True))


@dataclass(frozen=True)
class Stacked:
    """A gather with its pairs' ids, by row, and its stations' codes, by index."""

    gather: Gather
    pair_ids: Array
    codes: Array

    def rows(self, which: Array) -> "Stacked":
        return Stacked(self.gather.rows(which), self.pair_ids[which], self.codes)

    def thinned(self) -> "Stacked":
        return self.rows(some_of(len(self.pair_ids), MOST_PAIRS))

    def names(self, rows: Array | slice = slice(None)) -> dict[str, Array]:
        a, b = self.gather.a[rows], self.gather.b[rows]
        return {"station_a": self.codes[a], "station_b": self.codes[b]}

    def in_step(self, band_s: Band) -> "Stacked":
        """Without the stations whose clock fault has not been corrected in this stack.

        Fewer than three other pairs are too few to show that the fault is those stations'. Nor
        is any at fault if one plane wave explains every pair.
        """
        envelopes = self.gather.envelopes(band_s)
        moved = shifted_stations(envelopes, _SLOW_PATHS)
        others = ~touching(self.gather, moved)
        faulty = len(moved) and others.sum() >= 3 and plane_wave_beams(envelopes) is None
        return self.rows(others) if faulty else self


def waves_of(stacks: Stacks) -> list[str]:
    return [wave for wave, component in COMPONENTS.items() if component in stacks.components]


def stacked(stacks: Stacks, sums: Sums, wave: str = "rayleigh", most: int | None = None) -> Stacked:
    """The pairs that have data, and whose surface waves fall within the lag range."""
    column, pairs = stacks.components.index(COMPONENTS[wave]), stacks.pairs.of(sums.pair_ids)
    usable = (sums.slots[:, column] > 0) & stacks.lag_windows.holds_signal(pairs.distance_km)
    rows = np.flatnonzero(usable & (pairs.distance_km > 0))
    if not len(rows):
        raise NotEnoughDataError("no pair has a stack with its surface waves within max_lag_s")
    rows = rows[some_of(len(rows), most or len(rows))]
    pairs = pairs.rows(rows)
    both = np.concatenate([pairs.station_a, pairs.station_b])
    codes, first, index = np.unique(both, return_index=True, return_inverse=True)
    lat, lon = np.r_[pairs.lat_a, pairs.lat_b][first], np.r_[pairs.lon_a, pairs.lon_b][first]
    traces = np.divide(
        sums.traces[rows, column], sums.seconds[rows, column, None], dtype=np.float32
    )
    ends = index[: len(rows)], index[len(rows) :]
    profile = stacks.profile
    gather = Gather.of(traces, profile.sampling_rate_hz, (lat, lon), ends, profile.velocity_km_s)
    return Stacked(gather, pairs.ids, codes)


def sample(stacks: Stacks) -> Array | None:
    """The ids of plenty of pairs from which to draw MOST_PAIRS that have data. None is all."""
    pairs = stacks.pairs
    ids = pairs.ids[stacks.lag_windows.holds_signal(pairs.distance_km)]
    return ids[some_of(len(ids), 4 * MOST_PAIRS)] if len(ids) > 4 * MOST_PAIRS else None


def examined(stacks: Stacks) -> Array | None:
    """The ids of the pairs that are judged one by one. None is all; a very large network has each
    station's nearest, on which clocks rest, and a sample of the rest."""
    pairs = stacks.pairs
    if len(pairs) <= _MOST_EXAMINED:
        return None
    pairs = pairs.rows(pairs.active & stacks.lag_windows.holds_signal(pairs.distance_km))
    each = max(_MOST_EXAMINED // (len(np.union1d(pairs.a, pairs.b)) or 1), 1)
    chosen = nearest_pairs(pairs.a, pairs.b, pairs.distance_km, each)
    chosen[some_of(len(pairs), MOST_PAIRS)] = True
    return np.asarray(pairs.ids[chosen])


def total_of(stacks: Stacks, wave: str = "rayleigh", most: int | None = MOST_PAIRS) -> Stacked:
    total = stacks.total(sample(stacks) if most else examined(stacks))
    return stacked(stacks, total, wave, most).in_step(stacks.profile.band_s)


def precursor_band(project: Project) -> Band:
    stacks, chosen = project.stacks(), project.settings.sources.precursor_band_s
    return (chosen and overlap(chosen, stacks.profile.band_s)) or stacks.profile.band_s


def overlap(one: Band, other: Band) -> Band | None:
    """The periods in both bands, if they span at least half an octave."""
    short, long = max(one[0], other[0]), min(one[1], other[1])
    return (short, long) if long >= 2**0.5 * short else None


def all_stacks(project: Project) -> list[Stacks]:
    """The main profile's first."""
    names = dict.fromkeys([project.settings.main_profile, *project.settings.profiles])
    return [project.stacks(name) for name in names]


def first_time(stacks: Stacks) -> int:
    return int(stacks.db.value("select min(start) from ledger where step") or 0)


class Reasons(list[str]):
    """A context that keeps why a part of an analysis had to be skipped, and lets the rest go on."""

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if isinstance(error, NotEnoughDataError):
            self.append(str(error))
        return isinstance(error, NotEnoughDataError)

    def require(self, found: object) -> None:
        """If nothing was found, the first reason becomes the job's."""
        if self and not found:
            raise NotEnoughDataError(self[0])


def replace_rows(project: Project, table: Table, rows: Sequence[Row]) -> None:
    with project.results.db.writing():
        table.delete(project.results.db)
        table.put(project.results.db, rows)
