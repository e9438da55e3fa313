"""One profile's correlations: slots, and their running sums by day, month and in total.

Slots are stored as they were measured. Every other tier is corrected for known station faults.
The arrays are immutable files that the catalogue names, so a change commits all at once.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from numpy.typing import ArrayLike

from noisemon.errors import NoisemonError
from noisemon.science.arrays import Array
from noisemon.science.corrections import Adjustment, Corrections, adjust, pair_adjustments
from noisemon.science.correlate import NINE_COMPONENTS, VERTICAL_COMPONENTS
from noisemon.science.lag_windows import LagWindows
from noisemon.science.recipe import Recipe
from noisemon.science.stack import Sums, combine
from noisemon.settings import Profile
from noisemon.store.arrays import release_pages
from noisemon.store.pairs import PAIRS_VERSION, Pairs, read_pairs
from noisemon.store.stack_catalogue import StackCatalogue, Tier
from noisemon.store.state import State
from noisemon.store.terms import LARGE_BYTES, StoredSums, Term
from noisemon.times import DAY, EARLIEST, LATEST, SECOND, floor_to

__all__ = [
    "LONGEST_MONTH_NS",
    "SEEN_SERIALS",
    "Piece",
    "Stacks",
    "Tier",
    "lag_windows_of",
    "recipe_of",
]

SEEN_SERIALS = State[dict[str, int]]("serials", dict[str, int], {})
"""For each archive, the serial of the last arrival whose slots have been listed as waiting."""

LONGEST_MONTH_NS = 31 * DAY

_STEPS_PER_PERIOD = 64
"""Clock errors are rounded to this fraction of the shortest period: under 3 degrees of phase.

A finer step would have the slots stacked again for each small change in a fitted drift.
"""

_SHEET_BYTES = 2 * 2**20
"""The correlations of one sheet of pairs. They are to stay in the processor's cache."""


@dataclass(frozen=True)
class Piece:
    """A stored sum, and the span of time that it covers."""

    start_ns: int
    end_ns: int
    sums: Sums


def recipe_of(profile: Profile) -> Recipe:
    """Those of a profile's settings that shape its correlations."""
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
    """Where the power of a profile's correlations is measured."""
    return LagWindows(
        rate_hz=profile.sampling_rate_hz,
        max_lag_samples=recipe_of(profile).max_lag_samples,
        bands_s=profile.all_bands_s,
        velocity_km_s=profile.velocity_km_s,
    )


class Stacks(StackCatalogue):
    """Reads a profile's store. Wherever `pair_ids` is taken, None means all pairs."""

    def __init__(self, folder: Path, name: str, profile: Profile) -> None:
        super().__init__(folder, slot_ns=profile.slot_s * SECOND)
        self.name = name
        self.profile = profile
        self.recipe = recipe_of(profile)
        self.lag_windows = lag_windows_of(profile)
        self.components = NINE_COMPONENTS if self.recipe.horizontals else VERTICAL_COMPONENTS
        self._pairs: Pairs | None = None
        self._pairs_version = 0

    @cached_property
    def empty(self) -> Sums:
        """Sums of no pairs, in the shape of this profile's."""
        windows = self.lag_windows
        return Sums.empty(len(self.components), len(windows.lags_s), windows.measure_count)

    @property
    def pairs(self) -> Pairs:
        """All pairs that have ever been registered. They are read again only after a change."""
        version = self.db.recall(PAIRS_VERSION)
        if self._pairs is None or version != self._pairs_version:
            self._pairs = read_pairs(self.db)
            self._pairs_version = version
        return self._pairs

    def load(self, tier: Tier, start_ns: int = 0) -> Sums:
        """One stored sum, or an empty one. Its arrays are read-only."""
        failed_file = None
        while entry := self.entry(tier, start_ns):
            path = self.folder / entry.file
            try:
                return StoredSums.read(path, entry.checksum)
            except (OSError, ValueError, TypeError, EOFError) as error:
                # The writer may just have replaced the file, so only a second failure is damage.
                if entry.file == failed_file:
                    raise NoisemonError(
                        f"{path} is damaged ({error}); run `noisemon verify --repair`"
                    ) from error
                failed_file = entry.file
        return self.empty

    def pieces(
        self,
        tier: Tier,
        start_ns: int = EARLIEST,
        end_ns: int = LATEST,
        pair_ids: ArrayLike | None = None,
    ) -> Iterator[Piece]:
        """The tier's stored sums whose middles lie in the span, oldest first."""
        longest_ns = {"slot": self.slot_ns, "day": DAY, "month": LONGEST_MONTH_NS}.get(tier, 0)
        for own_start_ns, own_end_ns in self.spans_starting(tier, start_ns - longest_ns, end_ns):
            middle_ns = (own_start_ns + own_end_ns) // 2
            if start_ns <= middle_ns < end_ns:
                yield Piece(own_start_ns, own_end_ns, self.load(tier, own_start_ns).only(pair_ids))

    def sheets(self, pair_ids: Array) -> Iterator[Array]:
        """The ids in sheets: as many pairs at a time as stay in the processor's cache.

        Between sheets, the memory of the files that were read is given back.
        """
        pairs_per_sheet = max(_SHEET_BYTES // self.recipe.pair_bytes, 1)
        for first in range(0, len(pair_ids), pairs_per_sheet):
            if first > 0:
                release_pages()
            yield pair_ids[first : first + pairs_per_sheet]

    def total(self, pair_ids: ArrayLike | None = None) -> Sums:
        """The corrected stack of all time."""
        return self.load("total").only(pair_ids)

    def reference(self, pair_ids: ArrayLike | None = None) -> Sums:
        """The corrected stack of each pair's first `stacks.reference_days`."""
        return self.load("reference").only(pair_ids)

    def rolling(self, length_s: int, pair_ids: ArrayLike | None = None) -> Sums:
        """The newest stack of that length."""
        end_ns = self.through_ns
        if end_ns is None:
            return self.empty
        return self.stack(end_ns - length_s * SECOND, end_ns, pair_ids)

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
            term_bytes = self.recipe.pair_bytes * max(map(len, terms), default=0)
            # The ones keep this from dividing by zero, and from being zero.
            terms_at_once = LARGE_BYTES // (term_bytes + 1) + 1
            for first in range(0, len(terms), terms_at_once):
                batch = terms[first : first + terms_at_once]
                total = combine([total, *(term.read() for term in batch)])
        return total

    def terms(
        self,
        start_ns: int,
        end_ns: int,
        pair_ids: ArrayLike | None = None,
        known: Corrections | None = None,
    ) -> Iterator[list[Term]]:
        """What `stack` adds up: a list for each month, and then one for each day."""
        for month in self.pieces("month", start_ns, end_ns):
            yield [Term.of(month.sums, pair_ids)]
        for day_ns, _ in self.spans_starting("day", floor_to(start_ns, DAY), end_ns - 1):
            within_day = (max(start_ns, day_ns), min(end_ns, day_ns + DAY))
            yield self._terms_of_day(day_ns, within_day, pair_ids, known)

    def _terms_of_day(
        self,
        day_ns: int,
        span_ns: tuple[int, int],
        pair_ids: ArrayLike | None,
        known: Corrections | None,
    ) -> list[Term]:
        """The day's own sum where that is what is asked for or all there is, or else its slots."""
        start_ns, end_ns = span_ns
        applied = self.adjustments_on(day_ns)
        wanted = applied
        if known is not None:
            wanted = {slot_ns: self.wanted(known, slot_ns) for slot_ns in applied}
        covers_all_slots = all(start_ns <= slot_ns <= end_ns - self.slot_ns for slot_ns in applied)
        if self.age_of(day_ns):
            covers_noon = start_ns <= day_ns + DAY // 2 < end_ns
            if covers_all_slots or covers_noon:
                return [Term.of(self.load("day", day_ns), pair_ids)]
            return []
        if covers_all_slots and wanted == applied:
            return [Term.of(self.load("day", day_ns), pair_ids)]
        slots = self.pieces("slot", start_ns, end_ns)
        return [self.adjusted(slot.sums, wanted.get(slot.start_ns, {}), pair_ids) for slot in slots]

    def wanted(self, corrections: Corrections, slot_ns: int) -> dict[str, Adjustment]:
        """By station, the adjustments that the corrections call for in a slot."""
        shortest_period_s, _ = self.profile.band_s
        step_s = shortest_period_s / _STEPS_PER_PERIOD
        return corrections.during(slot_ns, slot_ns + self.slot_ns, step_s)

    def adjusted(
        self, slot: Sums, adjustments: dict[str, Adjustment], pair_ids: ArrayLike | None = None
    ) -> Term:
        """The slot freed of those faults, without the pairs that they rule out."""
        term = Term.of(slot, pair_ids)
        if not adjustments or not len(term):
            return term
        pairs = self.pairs.of(term.pair_ids)
        stations = (pairs.station_a, pairs.station_b)
        shift_s, sign = pair_adjustments(adjustments, stations, pairs.distance_km, self.lag_windows)
        kept = sign != 0
        shift_s = shift_s[kept]
        sign = sign[kept]
        distance_km = pairs.distance_km[kept]

        def correct(sums: Sums, rows: slice) -> Sums:
            return adjust(sums, shift_s[rows], sign[rows], distance_km[rows], self.lag_windows)

        return Term(slot, term.rows[kept], correct)
