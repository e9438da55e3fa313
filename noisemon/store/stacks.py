"""One profile's correlations: slots, and their running sums by day, month and in total.

Slots are stored as they were measured. Every other tier is corrected for known station faults.
The arrays are immutable files that the catalogue names, so a change commits all at once.
"""

import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from sqlite_utils import Database, Migrations

from noisemon.errors import NoisemonError
from noisemon.science.arrays import Array
from noisemon.science.convergence import LagWindows
from noisemon.science.corrections import Adjustment, Corrections, adjust, pair_faults
from noisemon.science.correlate import NINE, VERTICAL
from noisemon.science.preprocess import Recipe
from noisemon.science.stack import Sums, combine
from noisemon.settings import Profile
from noisemon.store import pairs
from noisemon.store.arrays import release_pages
from noisemon.store.catalogue import Catalogue, define
from noisemon.store.state import State
from noisemon.store.terms import LARGE_BYTES, StoredSums, Term
from noisemon.times import DAY, EARLIEST, LATEST, SECOND, floor_to

Tier = Literal["slot", "day", "month", "reference", "total"]

_STEPS_PER_PERIOD = 64
_SHEET_BYTES = 2 * 2**20

SEEN_SERIALS = State[dict[str, int]]("serials", dict[str, int], {})
"""For each archive, the serial of the last arrival whose slots have been listed as waiting."""

migrations = Migrations("stacks")


@migrations()
def initial(db: Database) -> None:
    pairs.create_tables(db)
    define(
        db,
        "create table sums (tier text, start integer, end integer, file text, bytes integer,"
        " checksum integer, primary key (tier, start))",
        "create index sums_by_file on sums (file)",
        "create table ledger (start integer primary key, stations integer, step integer,"
        " signatures blob, last_pair integer, adjustments text)",
        "create table aged_days (start integer primary key, merged integer)",
        "create table todo (start integer primary key)",
    )


@dataclass(frozen=True)
class Piece:
    start_ns: int
    end_ns: int
    sums: Sums


def _adjustments(text: str | None) -> dict[str, Adjustment]:
    return {station: Adjustment(*each) for station, each in json.loads(text or "{}").items()}


def recipe_of(profile: Profile) -> Recipe:
    return Recipe(
        rate_hz=profile.sampling_rate_hz,
        band_s=profile.band_s,
        window_s=profile.window_s,
        overlap=profile.overlap,
        slot_s=profile.slot_s,
        max_lag_s=profile.max_lag_s,
        horizontals=profile.components == "ZNE",
        normalisation=profile.normalisation,
        whiten=profile.whiten,
    )


def lag_windows_of(profile: Profile) -> LagWindows:
    max_lag = recipe_of(profile).lag_samples
    return LagWindows(profile.sampling_rate_hz, max_lag, profile.all_bands_s, profile.velocity_km_s)


class Stacks:
    """Reads a profile's store. Wherever `pair_ids` is taken, None means all pairs."""

    def __init__(self, folder: Path, name: str, profile: Profile) -> None:
        self.folder, self.name, self.profile = folder, name, profile
        self.db = Catalogue(folder / "catalogue.db", migrations)
        self.recipe, self.lag_windows = recipe_of(profile), lag_windows_of(profile)
        self.components = NINE if self.recipe.horizontals else VERTICAL
        self.slot_ns = profile.slot_s * SECOND
        self._pairs: tuple[int, pairs.Pairs] | None = None

    @cached_property
    def empty(self) -> Sums:
        return Sums.empty(
            len(self.components), len(self.lag_windows.lags_s), self.lag_windows.measures
        )

    @property
    def pairs(self) -> pairs.Pairs:
        version = self.db.recall("pairs_version", 0)
        if self._pairs is None or self._pairs[0] != version:
            self._pairs = version, pairs.read_pairs(self.db)
        return self._pairs[1]

    @property
    def through_ns(self) -> int | None:
        """The data time up to which the network has been correlated."""
        start = self.db.value("select start from ledger where step order by start desc limit 1")
        return None if start is None else int(start + self.slot_ns)

    @property
    def backlog(self) -> int:
        """How many slots wait to be computed or repaired, the open ones included."""
        return int(self.db.value("select count(*) from todo"))

    @property
    def first_step_ns(self) -> int | None:
        """The start of the first slot through which data time has passed."""
        start_ns: int | None = self.db.value("select min(start) from ledger where step")
        return start_ns

    @property
    def slot_count(self) -> int:
        """How many slots have ever been correlated, be they kept or not."""
        return int(self.db.value("select count(*) from ledger"))

    @property
    def lost_slot_count(self) -> int:
        """How many slots were dropped as damaged, and have not been computed again."""
        return int(self.db.value("select count(*) from ledger where signatures = x''"))

    @property
    def active_pair_count(self) -> int:
        """How many pairs are correlated at present. It is quicker than reading `pairs`."""
        return int(self.db.value("select count(*) from links where active"))

    @property
    def stored_bytes(self) -> int:
        """The size of all stored sums."""
        return int(self.db.value("select total(bytes) from sums"))

    @property
    def has_aged_days(self) -> bool:
        """Whether retention has dropped the slots of any day."""
        return bool(self.db.value("select 1 from aged_days"))

    @property
    def total_version(self) -> str | None:
        """Changes whenever the total stack does. None before there is one."""
        file: str | None = self.db.value("select file from sums where tier = 'total'")
        return file

    def slot_versions(self, first_ns: int, last_ns: int) -> dict[int, str]:
        """For each kept slot that starts within these times, a name that changes when it does."""
        sql = "select start, file from sums where tier = 'slot' and start between ? and ?"
        return dict(self.db.tuples(f"{sql} order by start", first_ns, last_ns))

    def spans(
        self, tiers: Sequence[Tier], start_ns: int = EARLIEST, end_ns: int = LATEST
    ) -> list[tuple[int, int]]:
        """The start and end of the tiers' stored sums that overlap a span, oldest first."""
        marks = ", ".join("?" * len(tiers))
        sql = f"select start, end from sums where tier in ({marks}) and end > ? and start < ?"
        return self.db.tuples(f"{sql} order by start", *tiers, start_ns, end_ns)

    def newest_days(self, count: int) -> list[int]:
        """The starts of at most that many of the stored days, the newest first."""
        sql = "select start from sums where tier = 'day' order by start desc limit ?"
        return [start for (start,) in self.db.tuples(sql, count)]

    def waiting(self, first_ns: int = EARLIEST, last_ns: int = LATEST) -> list[int]:
        """The starts, within these times, of the slots that wait to be computed or repaired."""
        sql = "select start from todo where start between ? and ? order by start"
        return [start for (start,) in self.db.tuples(sql, first_ns, last_ns)]

    def steps(self, after_ns: int, until_ns: int = LATEST) -> list[int]:
        """The ends of the slots through which data time has passed."""
        sql = "select start from ledger where step and start > ? and start <= ? order by start"
        rows = self.db.tuples(sql, after_ns - self.slot_ns, until_ns - self.slot_ns)
        return [start + self.slot_ns for (start,) in rows]

    def pieces(
        self,
        tier: Tier,
        start_ns: int = EARLIEST,
        end_ns: int = LATEST,
        pair_ids: ArrayLike | None = None,
    ) -> Iterator[Piece]:
        """The tier's stored sums whose middles lie in the span, oldest first."""
        longest = {"slot": self.slot_ns, "day": DAY, "month": 31 * DAY}.get(tier, 0)
        rows = self.db.tuples(
            "select start, end from sums where tier = ? and start between ? and ? order by start",
            *(tier, start_ns - longest, end_ns),
        )
        for start, end in rows:
            if start_ns <= (start + end) // 2 < end_ns:
                yield Piece(start, end, self.load(tier, start).only(pair_ids))

    def load(self, tier: Tier, start_ns: int = 0) -> Sums:
        """One stored sum, or an empty one. Its arrays are read-only."""
        tried = None
        sql = "select file, checksum from sums where tier = ? and start = ?"
        while rows := self.db.tuples(sql, tier, start_ns):
            file, checksum = rows[0]
            try:
                return StoredSums.read(self.folder / file, checksum)
            except (OSError, ValueError, TypeError, EOFError) as error:
                if file == tried:  # otherwise the writer may have just replaced it
                    raise NoisemonError(
                        f"{self.folder / file} is damaged ({error}); run `noisemon verify --repair`"
                    ) from error
                tried = file
        return self.empty

    def sheets(self, pair_ids: Array) -> Iterator[Array]:
        """As many pairs at a time as stay in the processor's cache. Between sheets, the memory
        of the files that were read is given back."""
        size = max(_SHEET_BYTES // self.recipe.pair_bytes, 1)
        for first in range(0, len(pair_ids), size):
            if first:
                release_pages()
            yield pair_ids[first : first + size]

    def total(self, pair_ids: ArrayLike | None = None) -> Sums:
        return self.load("total").only(pair_ids)

    def reference(self, pair_ids: ArrayLike | None = None) -> Sums:
        return self.load("reference").only(pair_ids)

    def rolling(self, length_s: int, pair_ids: ArrayLike | None = None) -> Sums:
        """The newest stack of that length."""
        end_ns = self.through_ns
        return (
            self.empty
            if end_ns is None
            else self.stack(end_ns - length_s * SECOND, end_ns, pair_ids)
        )

    def stack(
        self,
        start_ns: int,
        end_ns: int,
        pair_ids: ArrayLike | None = None,
        known: Corrections | None = None,
    ) -> Sums:
        """The corrected stack of a span, cut as finely as retention allows.

        The sums follow new corrections a little later. A stepped job gives those `known` to it,
        so that its result does not depend on how far the correlate daemon has come.
        """
        total = self.empty
        for terms in self.terms(start_ns, end_ns, pair_ids, known):
            most = LARGE_BYTES // (self.recipe.pair_bytes * max(map(len, terms), default=0) + 1) + 1
            for first in range(0, len(terms), most):
                total = combine([total, *(term.read() for term in terms[first : first + most])])
        return total

    def terms(
        self,
        start_ns: int,
        end_ns: int,
        pair_ids: ArrayLike | None = None,
        known: Corrections | None = None,
    ) -> Iterator[list[Term]]:
        """What `stack` adds up, by month and then by day."""
        for month in self.pieces("month", start_ns, end_ns):
            yield [Term.of(month.sums, pair_ids)]
        days = "select start from sums where tier = 'day' and start between ? and ?"
        for (day,) in self.db.tuples(days, floor_to(start_ns, DAY), end_ns - 1):
            span = max(start_ns, day), min(end_ns, day + DAY)
            yield self._within_day(day, *span, pair_ids, known)

    def _within_day(
        self, day: int, first: int, last: int, pair_ids: ArrayLike | None, known: Corrections | None
    ) -> list[Term]:
        rows = self.db.tuples(
            "select start, adjustments from ledger where start >= ? and start < ?", day, day + DAY
        )
        applied = {start: _adjustments(text) for start, text in rows}
        wanted = {start: self.wanted(known, start) for start in applied} if known else applied
        whole = all(first <= start and start + self.slot_ns <= last for start in applied)
        if self.age_of(day) or (whole and wanted == applied):
            inside = whole or first <= day + DAY // 2 < last
            return [Term.of(self.load("day", day), pair_ids)] if inside else []
        slots = self.pieces("slot", first, last)
        return [self.adjusted(s.sums, wanted.get(s.start_ns, {}), pair_ids) for s in slots]

    def wanted(self, corrections: Corrections, slot_ns: int) -> dict[str, Adjustment]:
        """The adjustments that the corrections call for in a slot."""
        step_s = self.profile.band_s[0] / _STEPS_PER_PERIOD
        return corrections.during(slot_ns, slot_ns + self.slot_ns, step_s)

    def age_of(self, day_ns: int) -> Literal["", "sealed", "merged"]:
        """A sealed day has lost its slots; a merged one has also gone into its month."""
        merged = self.db.value("select merged from aged_days where start = ?", day_ns)
        return "" if merged is None else "merged" if merged else "sealed"

    def adjustments(self, slot_ns: int) -> dict[str, Adjustment]:
        """Those with which the slot went into the sums."""
        return _adjustments(
            self.db.value("select adjustments from ledger where start = ?", slot_ns)
        )

    def adjusted(
        self, slot: Sums, adjustments: dict[str, Adjustment], pair_ids: ArrayLike | None = None
    ) -> Term:
        """The slot freed of those faults, without the pairs that they rule out."""
        term = Term.of(slot, pair_ids)
        if not (adjustments and len(term)):
            return term
        own = self.pairs.of(term.pair_ids)
        stations = own.station_a, own.station_b
        shift_s, sign = pair_faults(adjustments, stations, own.distance_km, self.lag_windows)
        kept = [each[sign != 0] for each in (shift_s, sign, own.distance_km)]

        def correct(sums: Sums, span: slice) -> Sums:
            return adjust(sums, kept[0][span], kept[1][span], kept[2][span], self.lag_windows)

        return Term(slot, term.rows[sign != 0], correct)

    def signatures(self, slot_ns: int) -> tuple[Array, int]:
        """What the slot was computed from: a digest by station id, and the highest pair id."""
        rows = self.db.tuples("select signatures, last_pair from ledger where start = ?", slot_ns)
        blob, last_pair = rows[0] if rows else (b"", 0)
        return np.frombuffer(blob, "<u8"), last_pair
