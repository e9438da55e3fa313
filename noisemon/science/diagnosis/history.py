"""Measure each tick against the references, and keep the references true to the timeline.

A pair's reference is the sum of its first days. Nothing is ever matched with a reference of which
it is a part, since it would then match its own noise.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Days, Distortion, Stack, of_unit_noise, undone
from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.levels import pair_differences_db
from noisemon.science.diagnosis.memory import HISTORY_DAYS, NEVER, Memory
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.recordings import DayStore, Recordings
from noisemon.science.diagnosis.templates import Templates, denoised, in_chunks
from noisemon.science.diagnosis.timeline import Belief, Timeline
from noisemon.science.robust import median

LEAST_REFERENCE_TICKS = 1.5
"""One tick cannot tell its signal from its noise. Two can, even with a gap."""

_YOUNG_DAYS = 2
"""A shorter reference takes in the unfinished day too, and is renewed within the day."""

_GROWTH = 1.15
"""A reference is renewed once it could be this much longer, so the cost per day stays level."""

_COLOUR_TICKS = 50
"""The noise spectrum's memory: long enough to be smooth, short enough to follow a storm."""

_MOST_PROMISE = 3
"""A young reference's noise passes for signal, so no more than this is believed before a match."""


class History:
    """The network's data as the diagnosis sees them: aligned, summed and matched."""

    def __init__(
        self,
        network: Network,
        memory: Memory,
        timeline: Timeline,
        recordings: Recordings,
        store: DayStore,
    ) -> None:
        self.network = network
        self.layout = network.layout
        self.memory = memory
        self.timeline = timeline
        self.recordings = recordings
        self.store = store

    @property
    def now(self) -> int:
        """The newest tick."""
        return int(self.memory.now)

    @property
    def today(self) -> int:
        """The day that has not yet been stored."""
        return (self.now + 1) // self.network.day_ticks

    @property
    def ring_ticks(self) -> Array:
        """The ticks that are remembered one by one, from the oldest."""
        return np.arange(self.now + 1 - self.network.ring_ticks, self.now + 1)

    @property
    def first_ring_day(self) -> int:
        """The oldest day that lies wholly in the ring."""
        return -(-int(self.ring_ticks[0]) // self.network.day_ticks)

    def believed(self, ticks: Array) -> Belief:
        """The stations' states in the middle of each tick."""
        return self.timeline.believed(self.network.middles_ns(ticks))

    def believed_now(self) -> Belief:
        """The stations' states in the newest tick, as (stations,) arrays."""
        return Belief(*(each[:, 0] for each in self.believed(np.array([self.now]))))

    def is_multiple_of(self, hours: float) -> bool:
        """Whether the newest tick ends at a multiple of that many hours."""
        return (self.now + 1) % self.network.ticks(hours) == 0

    def aligned(self, tick: int, rows: Array, despite: Array | None = None) -> Stack:
        """A tick of unit noise, freed of the timeline. It is empty where a station is kept out.

        The stations in the mask `despite` are let in all the same.
        """
        belief = self.believed(np.array([tick]))
        if despite is not None:
            belief.kept_out[despite] = False
        belief.kept_out[tick <= self.memory.forgotten_tick] = True
        shift_s, sign, dvv = (each[:, 0] for each in Distortion.of(self.layout, rows, belief))
        raw, removed_s = self.recordings.correlations(tick, rows, belief.error_s[:, 0])
        traces, weight = of_unit_noise(raw)
        traces = undone(self.layout, traces, Distortion(shift_s - removed_s, sign, dvv))
        return Stack(traces, weight * (sign != 0))

    def summed(self, ticks: range, rows: Array, despite: Array | None = None) -> Stack:
        """The sum of several `aligned` ticks."""
        traces = np.zeros((len(rows), self.layout.lags), np.float32)
        weight = np.zeros(len(rows), np.float32)
        for tick in ticks:
            one = self.aligned(tick, rows, despite)
            traces += one.traces
            weight += one.weight
        return Stack(traces, weight)

    def stored_days(self, rows: Array) -> tuple[Array, Stack]:
        """The numbers of the stored days, and their (rows, days, lags) sums, newly aligned."""
        days = self.store.load(rows)
        return days.days, days.realigned(self.layout, self._at_ends_of(days.days, rows))

    def reference(self, rows: Array) -> Stack:
        """The sum of the ticks that the pairs' references could hold now."""
        _, days = self._with_today(rows)
        return sum_of_days(days, self.in_reference(days.weight))

    def in_reference(self, weight: Array) -> Array:
        """Which of the (pairs, days) weights, oldest first, belong to the references."""
        earlier = np.cumsum(weight, axis=1) - weight
        return np.asarray((earlier < self.network.reference_ticks) & (weight > 0))

    def ring(self) -> Blocks:
        """The matches of the ring, a block for each tick."""
        ticks = self.ring_ticks
        return Blocks(self.memory.match, self.memory.weight, ticks, ticks + 1)

    def days(self) -> Blocks:
        """The matches of the whole days, a block for each."""
        day_ticks = self.network.day_ticks
        first = np.arange(self.today - self.memory.day_weight.shape[1], self.today) * day_ticks
        return Blocks(self.memory.day_match, self.memory.day_weight, first, first + day_ticks)

    def series(self) -> Blocks:
        """All matches once: by the day where they are old, and by the tick where they are new."""
        boundary = self.first_ring_day * self.network.day_ticks
        days = self.days()
        ring = self.ring()
        return days.only(days.first < boundary).followed_by(ring.only(ring.first >= boundary))

    def strength(self, blocks: Blocks, rows: Array | slice = slice(None)) -> Array:
        """The (pairs, sides) signal-to-noise ratio of one tick's match, going by those blocks."""
        return blocks.strength(self.usable_promise[rows])

    @property
    def usable_promise(self) -> Array:
        """The (pairs, sides) guess at the strength without any recent match."""
        promise = np.minimum(self.memory.promise, _MOST_PROMISE)
        return np.where(np.isnan(self.memory.last_strength), promise, self.memory.last_strength)

    def levels_db(self) -> Array:
        """The ring's (stations, ticks, bands) levels, less the known changes of gain."""
        gain_db = self.believed(self.ring_ticks).gain_db
        return np.asarray(self.memory.level_db - gain_db[..., None])

    def advance(self, tick: int, has_data: bool = True) -> None:
        """Move on to a later tick and take it in. A day that this ends is stored."""
        memory = self.memory
        if self.now == NEVER:
            memory.now[...] = tick - 1
            memory.forgotten_tick[:] = tick - 1
        day_ticks = self.network.day_ticks
        if tick // day_ticks > self.today:
            self._move_to((self.today + 1) * day_ticks - 1)
            self._finish_day()
            memory.shift("day", tick // day_ticks - self.today)
        self._move_to(tick)
        if has_data:
            self._absorb(tick, unfinished_day=tick // day_ticks)
        if (tick + 1) % day_ticks == 0:
            self._finish_day()
        else:
            self._renew_young_references()

    def absorb_late(self, tick: int) -> None:
        """Take in those pairs of a tick in the ring that have not been seen yet."""
        if tick >= self.ring_ticks[0]:
            self._absorb(tick, unfinished_day=self.today)

    def remeasure(self, rows: Array) -> None:
        """Sum and match the pairs' data anew, after the timeline of their stations has changed."""
        for chunk in in_chunks(rows):
            ticks = [self.aligned(tick, chunk) for tick in self.ring_ticks.tolist()]
            traces = np.stack([each.traces for each in ticks], axis=1)
            weight = np.stack([each.weight for each in ticks], axis=1)
            for day in range(self.first_ring_day, self.today + 1):
                of_day = self.ring_ticks // self.network.day_ticks == day
                total = Stack(traces[:, of_day].sum(axis=1), weight[:, of_day].sum(axis=1))
                self._put_day(day, chunk, total)
            self._renew(chunk, ring=Stack(traces, weight))

    def retime(self, station: int, ring_change_s: Array, day_change_s: Array) -> None:
        """Follow a change of a station's believed error that is too small to need `remeasure`.

        The changes are those of each tick of the ring, and of each day.
        """
        memory = self.memory
        rows = self.layout.pairs_of(station)
        direction = np.where(self.layout.b[rows] == station, 1, -1)
        omega = (direction[:, None] * memory.omega[rows])[:, None]
        memory.match[rows] *= np.exp(1j * omega * ring_change_s[:, None])
        memory.day_match[rows] *= np.exp(1j * omega * day_change_s[:, None])
        of_today = self.ring_ticks // self.network.day_ticks == self.today
        if of_today.any():
            shift_s = direction * ring_change_s[of_today].mean()
            further = Distortion(shift_s, np.ones(len(rows)), np.zeros(len(rows)))
            memory.today[rows] = undone(self.layout, memory.today[rows], further)

    def start_from(self, rows: Array, reference: Stack) -> None:
        """Begin with references that were summed elsewhere, as one day before the history."""
        for chunk in in_chunks(np.arange(len(rows))):
            part = Stack(reference.traces[chunk], reference.weight[chunk])
            self._put_day(self.today - HISTORY_DAYS - 1, rows[chunk], part)
            self._renew(rows[chunk])

    def forget(self, station: int) -> None:
        """Let the station learn its references afresh."""
        rows = self.layout.pairs_of(station)
        self.memory.forget(station, rows)
        self.memory.forgotten_tick[station] = self.now
        self.store.forget(rows)

    def _move_to(self, tick: int) -> None:
        self.memory.shift("ring", tick - self.now)
        self.memory.now[...] = tick

    def _absorb(self, tick: int, unfinished_day: int) -> None:
        memory = self.memory
        layout = self.layout
        place = tick - int(self.ring_ticks[0])
        memory.level_db[:, place] = self.recordings.levels_db(tick)
        day = tick // self.network.day_ticks
        for chunk in in_chunks(np.flatnonzero(~memory.seen[:, place])):
            traces, weight = self.aligned(tick, chunk)
            has_data = weight > 0
            rows = chunk[has_data]
            if not len(rows):
                continue
            one = Stack(traces[has_data], weight[has_data])
            memory.seen[rows, place] = True
            self._measure(rows, place, one)
            if day == unfinished_day:
                memory.today[rows] += one.traces
                memory.today_weight[rows] += one.weight
            elif day >= self.first_ring_day:
                self._add_to_stored_day(day, rows, one)
        present = layout.at_both(memory.seen[:, place].astype(int)) > 0
        memory.first_tick[present & (memory.first_tick == NEVER)] = tick

    def _measure(self, rows: Array, place: int, one: Stack) -> None:
        """Match a tick with the present templates, and let the noise spectrum follow it."""
        memory = self.memory
        spectra = self.layout.spectra(one.traces)
        colour = np.square(np.abs(spectra)).sum(axis=0) / one.weight.sum()
        ticks_so_far = np.max(memory.stored_weight + memory.today_weight)
        memory.colour += (colour - memory.colour) / np.float32(min(ticks_so_far + 1, _COLOUR_TICKS))
        ready = memory.reference_weight[rows] >= LEAST_REFERENCE_TICKS
        templates = Templates.of(self.layout, memory.clean[rows], memory.colour)
        memory.match[rows, place] = templates.match(self.layout, spectra) * ready[:, None]
        memory.weight[rows, place] = one.weight * ready

    def _finish_day(self) -> None:
        """Store the day that ends with the newest tick, and renew the references that can grow."""
        memory = self.memory
        day = self.today - 1
        of_day = self.ring_ticks // self.network.day_ticks == day
        memory.shift("day", 1)
        memory.day_match[:, -1] = memory.match[:, of_day].sum(axis=1)
        memory.day_weight[:, -1] = memory.weight[:, of_day].sum(axis=1)
        usable = memory.seen[:, of_day, None]
        differences_db = pair_differences_db(self.layout, self.levels_db()[:, of_day])
        memory.day_difference_db[:, -1] = median(np.where(usable, differences_db, np.nan), axis=1)

        rows = np.flatnonzero(memory.today_weight > 0)
        self._put_day(day, rows, Stack(memory.today[rows], memory.today_weight[rows]))
        memory.stored_weight += memory.today_weight
        memory.today[:] = 0
        memory.today_weight[:] = 0
        self.store.prune(self.today - HISTORY_DAYS)

        full = self.network.reference_ticks
        has_grown = memory.stored_weight >= np.minimum(_GROWTH * memory.reference_weight, full)
        # The templates of a young pair hold some of this day, so its matches are made anew too.
        is_young = memory.reference_weight < (_YOUNG_DAYS + 1) * self.network.day_ticks
        due = (has_grown | is_young) & (memory.reference_weight < full)
        # A fault on a station's first day has left ticks that there was nothing to match with.
        is_faulty = self.layout.touching(self.layout.mask(list(self.timeline.segments)))
        self.remeasure(np.flatnonzero(is_young & is_faulty))
        for chunk in in_chunks(rows[(due & ~(is_young & is_faulty))[rows]]):
            self._renew(chunk)

    def _renew_young_references(self) -> None:
        memory = self.memory
        available = memory.stored_weight + memory.today_weight
        is_young = available < _YOUNG_DAYS * self.network.day_ticks
        has_grown = available >= np.maximum(_GROWTH * memory.reference_weight, 1)
        for chunk in in_chunks(np.flatnonzero(is_young & has_grown)):
            self._set_templates(chunk, self.reference(chunk))

    def _renew(self, rows: Array, ring: Stack | None = None) -> None:
        """Make the templates anew, and match each day, and the `ring` if given, with the others."""
        memory = self.memory
        numbers, days = self._with_today(rows)
        memory.stored_weight[rows] = days.weight[:, :-1].sum(axis=1)
        members = self.in_reference(days.weight)
        members[:, -1] &= memory.stored_weight[rows] < _YOUNG_DAYS * self.network.day_ticks
        reference = sum_of_days(days, members)
        whole = self._set_templates(rows, reference)
        memory.day_weight[rows, -HISTORY_DAYS:] = 0
        memory.day_match[rows, -HISTORY_DAYS:] = 0
        if ring is not None:
            memory.match[rows] = 0
            memory.weight[rows] = 0
        for i in np.flatnonzero(numbers >= self.today - HISTORY_DAYS).tolist():
            day = Stack(days.traces[:, i], days.weight[:, i])
            self._match_day(int(numbers[i]), rows, day, reference, members[:, i], whole, ring)

    def _match_day(
        self,
        number: int,
        rows: Array,
        day: Stack,
        reference: Stack,
        is_member: Array,
        whole: Templates,
        ring: Stack | None,
    ) -> None:
        """Match a day, and its ticks in the `ring`, with the reference less that day."""
        memory = self.memory
        layout = self.layout
        others_weight = reference.weight - day.weight * is_member
        templates = whole
        if is_member.any():
            others = reference.traces - day.traces * is_member[:, None]
            clean = denoised(layout, rows, others, others_weight, memory.colour)
            templates = Templates.of(layout, clean, memory.colour)
        ready = others_weight >= LEAST_REFERENCE_TICKS
        match = templates.match(layout, layout.spectra(day.traces))
        # A day differs from the mean of the others by more than from the mean of all. This part
        # of its phase is taken off, so that all days count from the same zero.
        excess_per_tick = 1j * match.imag * (is_member / np.maximum(reference.weight, 1))[:, None]
        if number < self.today:
            place = number - self.today
            centred = match - excess_per_tick * day.weight[:, None]
            memory.day_match[rows, place] = centred * ready[:, None]
            memory.day_weight[rows, place] = day.weight * ready
        if ring is None:
            return
        for place in np.flatnonzero(self.ring_ticks // self.network.day_ticks == number).tolist():
            weight = ring.weight[:, place] * ready
            match = templates.match(layout, layout.spectra(ring.traces[:, place]))
            memory.match[rows, place] = (match - excess_per_tick * weight[:, None]) * ready[:, None]
            memory.weight[rows, place] = weight

    def _set_templates(self, rows: Array, reference: Stack) -> Templates:
        memory = self.memory
        clean = denoised(self.layout, rows, *reference, memory.colour)
        templates = Templates.of(self.layout, clean, memory.colour)
        memory.clean[rows] = clean
        memory.reference_weight[rows] = reference.weight
        memory.omega[rows] = templates.omega
        memory.lag_s[rows] = templates.lag_s
        memory.promise[rows] = templates.promise
        return templates

    def _with_today(self, rows: Array) -> tuple[Array, Stack]:
        """As `stored_days`, followed by the unfinished day."""
        numbers, stored = self.stored_days(rows)
        traces = np.concatenate([stored.traces, self.memory.today[rows, None]], axis=1)
        weight = np.concatenate([stored.weight, self.memory.today_weight[rows, None]], axis=1)
        return np.append(numbers, self.today), Stack(traces, weight)

    def _put_day(self, day: int, rows: Array, total: Stack) -> None:
        if day == self.today:
            self.memory.today[rows] = total.traces
            self.memory.today_weight[rows] = total.weight
            return
        numbers = np.array([day])
        removed = self._at_ends_of(numbers, rows)
        days = Days(numbers, total.traces[:, None], total.weight[:, None], removed)
        # A day that is stored again is already part of `stored_weight`, so the flag errs by
        # keeping a few days more than the reference needs.
        spare_ticks = self.network.ring_ticks
        needed = self.memory.stored_weight[rows] < self.network.reference_ticks + spare_ticks
        self.store.save(rows, days, in_reference=needed)

    def _add_to_stored_day(self, day: int, rows: Array, late: Stack) -> None:
        numbers, days = self.stored_days(rows)
        stored = sum_of_days(days, np.broadcast_to(numbers == day, days.weight.shape))
        self._put_day(day, rows, Stack(stored.traces + late.traces, stored.weight + late.weight))
        self.memory.stored_weight[rows] += late.weight

    def _at_ends_of(self, days: Array, rows: Array) -> Distortion:
        """The believed distortion at each day's first and last tick, as (rows, days, 2)."""
        day_ticks = self.network.day_ticks
        ticks = days[:, None] * day_ticks + np.array([0, day_ticks - 1])
        flat = Distortion.of(self.layout, rows, self.believed(ticks.ravel()))
        return Distortion(*(each.reshape(len(rows), len(days), 2) for each in flat))


def sum_of_days(days: Stack, chosen: Array) -> Stack:
    """The sum of those of the (pairs, days, lags) traces that a (pairs, days) mask chooses."""
    traces = np.einsum("pdl,pd->pl", days.traces, chosen.astype(np.float32))
    return Stack(traces, (days.weight * chosen).sum(axis=1))
