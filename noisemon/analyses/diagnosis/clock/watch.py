"""A project's diagnosis between two steps: its pairs, its history and its open incidents."""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from noisemon.analyses.diagnosis.clock.days import PAIR_DAYS, StoredDays
from noisemon.analyses.diagnosis.clock.recordings import ProjectRecordings
from noisemon.analyses.diagnosis.clock.state import (
    ABSORBED_SLOTS,
    INCIDENTS,
    LAST_RECORDED_NS,
    METADATA_DIGESTS,
    METADATA_VERSION,
    TIMELINE,
    StoredIncident,
)
from noisemon.analyses.diagnosis.clock.upgrade import take_over_format_1
from noisemon.analyses.sources import pair_weights
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Distortion, undone
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.layout import Layout, nearest_pairs
from noisemon.science.diagnosis.memory import NEVER, Memory
from noisemon.science.diagnosis.network import SHORT_HOURS, Network
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Timeline
from noisemon.store.pairs import Pairs, Site, read_sites
from noisemon.store.project import Project
from noisemon.store.records import digest_of_repr
from noisemon.times import DAY, DAY_S, HOUR, HOUR_S, ceil_to, floor_to

_MEMORY_KEY = "clock"
"""The name under which the results keep the memory's arrays."""

_SLOW_KEY = "clock_references"
_SLOW_ARRAYS = ("clean", "day_match", "day_weight", "day_difference_db")
"""These are half of the memory and seldom change within a day, so they are kept apart."""

_ALIVE_DAYS = 3
"""A station counts as recording if it had data at the end of one of so many days."""


class Watch:
    """Stations are numbered by their ids in the main profile's store, and `codes` names them."""

    def __init__(self, project: Project, read_only: bool = False) -> None:
        """With `read_only`, a state that the job must first renew raises NotEnoughDataError."""
        self.project = project
        self.stacks = project.stacks()
        sites = read_sites(self.stacks.db)
        self.codes = [site.station for site in sites]
        self.pairs = self._chosen_pairs()
        self.network = self._network(sites)
        self.layout = self.network.layout
        self.tick_ns = self.network.tick_ns
        self.day_ticks = self.network.day_ticks
        lengths_s = {SHORT_HOURS * HOUR_S, DAY_S, *project.settings.stacks.rolling_s}
        self.lengths = sorted({self.network.ticks(length_s / HOUR_S) for length_s in lengths_s})
        """The rolling stacks, in ticks."""
        sensors = [site.sensors for site in sites]
        self.recordings = ProjectRecordings(project, self.network, self.pairs, sensors)
        self.history = History(
            self.network,
            Memory.blank(self.network, days=self.lengths[-1] // self.day_ticks),
            Timeline(len(sites)),
            self.recordings,
            StoredDays(project, self.pairs.ids, self.layout.lags),
        )
        self.casebook = Casebook(self.history)
        self._slow: dict[str, Array] = {}
        self._recall(read_only)
        self.recordings.now_ns = self.end_ns

    @property
    def store(self) -> Array:
        """The name of the profile's store. Arrays that were saved under another do not apply."""
        return np.array(self.stacks.folder.name)

    @property
    def end_ns(self) -> int:
        """The end of the newest tick that has been taken in."""
        return (self.history.now + 1) * self.tick_ns

    @property
    def source_floor_rad(self) -> float:
        """How far the sources turn the phase of a day's arrival, as measured in this network."""
        return Scatter.recalled(self.history).source_floor_rad

    @property
    def is_reversed(self) -> Array:
        """(stations,): whether the vertical is known to be reversed now."""
        return np.asarray(self.history.believed(np.array([self.history.now])).sign[:, 0] < 0)

    def inherited_distortion(self) -> tuple[Array, Array]:
        """Each pair's shift and sign from the faults that are as old as the data."""
        error_s = np.zeros(self.layout.stations)
        sign = np.ones(self.layout.stations, np.float32)
        for station, segments in self.history.timeline.segments.items():
            for each in segments:
                if each.is_inherited and each.cause is Cause.CLOCK:
                    error_s[station] = each.value
                elif each.is_inherited and each.cause is Cause.POLARITY:
                    sign[station] = -1
        a = self.layout.a
        b = self.layout.b
        return error_s[b] - error_s[a], sign[a] * sign[b]

    def for_present_pairs(self, saved: Array, saved_pair_ids: Array) -> Array:
        """A saved array whose first axis is the pair, as float32. New pairs get zeros."""
        values = np.zeros((len(self.pairs), *saved.shape[1:]), np.float32)
        _, here, there = np.intersect1d(self.pairs.ids, saved_pair_ids, return_indices=True)
        values[here] = saved[there]
        return values

    def aligned(self, start_ns: int, end_ns: int, components: int = 1) -> tuple[Array, Array]:
        """The sum of recent ticks, each less its known errors and reversals, and its seconds.

        The shapes are (pairs, components, lags) and (pairs, components). A change of the medium
        stays in. The ticks of a station that is kept out, or is beyond the lags, are left out.
        """
        rows = self.layout.rows
        traces = np.zeros((len(rows), components, self.layout.lags), np.float32)
        seconds = np.zeros(traces.shape[:2])
        ticks = np.arange(start_ns // self.tick_ns, min(end_ns, self.end_ns) // self.tick_ns)
        shifts_s, signs, _ = Distortion.of(self.layout, rows, self.history.believed(ticks))
        for tick, shift_s, sign in zip(ticks.tolist(), shifts_s.T, signs.T, strict=True):
            sums = self.recordings.sums(tick, rows, components)
            usable = (sign != 0) & ~self.recordings.is_beyond_lags(rows, shift_s)
            still = usable & (shift_s == 0) & (sign == 1)
            np.add(traces, sums.traces, out=traces, where=still[:, None, None])
            moved = usable & ~still
            distortion = Distortion(shift_s[moved], sign[moved], np.zeros(moved.sum()))
            traces[moved] += undone(self.layout, sums.traces[moved], distortion)
            seconds += sums.seconds * usable[:, None]
        return traces, seconds

    def catch_up(self, now_ns: int) -> bool:
        """Take in the ticks that have ended, and the last day's late data. False without any."""
        history = self.history
        newest = now_ns // self.tick_ns - 1
        if newest <= history.now:
            return False
        self.recordings.now_ns = now_ns
        db = self.project.results.db
        oldest = newest - self.day_ticks
        versions = self._slot_versions(oldest, newest)
        seen = db.recall(ABSORBED_SLOTS)
        for tick in range(newest if history.now == NEVER else oldest, newest + 1):
            version = versions.get(str(tick))
            if tick > history.now:
                history.advance(tick, has_data=version is not None)
            elif version not in {None, seen.get(str(tick))}:
                history.absorb_late(tick)
        db.remember(ABSORBED_SLOTS, versions)
        self._note_revisions()
        return True

    def save(self) -> None:
        """Keep everything for the next step."""
        about = {"store": self.store, "pair_ids": self.pairs.ids}
        arrays = vars(self.history.memory).copy()
        slow = {name: arrays.pop(name) for name in _SLOW_ARRAYS}
        self.project.results.save_arrays(_MEMORY_KEY, about | arrays)
        if not all(np.array_equal(slow[n], self._slow.get(n, ()), equal_nan=True) for n in slow):
            self.project.results.save_arrays(_SLOW_KEY, slow)
        db = self.project.results.db
        by_code = {self.codes[i]: own for i, own in self.history.timeline.segments.items() if own}
        of_others = {
            code: own for code, own in (db.recall(TIMELINE) or {}).items() if code not in self.codes
        }
        db.remember(TIMELINE, of_others | by_code)
        incidents = [
            StoredIncident(self.codes[station], [self.codes[i] for i in each.others], each)
            for (station, _), each in self.casebook.incidents.items()
            if not each.is_over
        ]
        db.remember(INCIDENTS, incidents)

    def _chosen_pairs(self) -> Pairs:
        """Each station's nearest pairs, and also its nearest among stations that still record."""
        pairs = self.stacks.pairs
        pairs = pairs.rows(pairs.active & self.stacks.lag_windows.holds_signal(pairs.distance_km))
        if not len(pairs):
            raise NotEnoughDataError("there is no pair of stations within the lag range")
        count = self.project.settings.clock.neighbours
        chosen = nearest_pairs(pairs.a, pairs.b, pairs.distance_km, count)
        if chosen.all():
            return pairs
        day_ns = floor_to(self.project.results.db.recall(LAST_RECORDED_NS), DAY)
        alive = np.zeros(len(self.codes), bool)
        for days in range(_ALIVE_DAYS):
            signatures, _ = self.stacks.signatures(day_ns - days * DAY - self.stacks.slot_ns)
            alive[np.flatnonzero(signatures)] = True
        both = alive[pairs.a] & alive[pairs.b]
        if both.any():
            among = pairs.rows(both)
            chosen[both] |= nearest_pairs(among.a, among.b, among.distance_km, count)
        return pairs.rows(chosen)

    def _network(self, sites: list[Site]) -> Network:
        settings = self.project.settings
        pairs = self.pairs
        trust = pair_weights(self.project, pairs.ids)
        lag_windows = self.stacks.lag_windows
        return Network(
            Layout(len(sites), pairs.a, pairs.b, pairs.distance_km, trust, lag_windows),
            lat=np.array([site.lat for site in sites]),
            lon=np.array([site.lon for site in sites]),
            trusted=np.isin(self.codes, settings.clock.trusted),
            tick_ns=ceil_to(HOUR, self.stacks.slot_ns),
            reference_days=settings.stacks.reference_days,
            threshold_s=settings.clock.threshold_s,
            synchronised_ns={
                station: settings.clock.synchronised[code].at_ns
                for station, code in enumerate(self.codes)
                if code in settings.clock.synchronised
            },
        )

    def _recall(self, read_only: bool) -> None:
        db = self.project.results.db
        number = {code: i for i, code in enumerate(self.codes)}
        timeline = db.recall(TIMELINE)
        for code, segments in (timeline or {}).items():
            if code in number:
                self.history.timeline.segments[number[code]] = segments
        for each in db.recall(INCIDENTS):
            if each.station in number:
                others = [number[code] for code in each.others if code in number]
                incident = replace(each.incident, others=others)
                self.casebook.incidents[number[each.station], incident.cause] = incident

        saved = self.project.results.load_arrays(_MEMORY_KEY)
        if read_only and (timeline is None or saved is None or saved["store"] != self.store):
            raise NotEnoughDataError("the clock job has not yet seen these correlations")
        if saved is not None and saved["store"] != self.store:
            self.project.table(PAIR_DAYS).delete()
            saved = None
        # Every step of this format saves a timeline, so steps without one were of format 1.
        if timeline is None and db.recall(LAST_RECORDED_NS):
            self.recordings.now_ns = db.recall(LAST_RECORDED_NS)
            with db.writing():
                take_over_format_1(self.project, self.casebook, self.codes, self.pairs.ids, saved)
                self.save()
        elif saved is not None:
            self._slow = self.project.results.load_arrays(_SLOW_KEY) or {}
            saved = self._slow | saved
            self.history.memory.take_over(saved, self._moves(saved))

    def _moves(self, saved: dict[str, Array]) -> dict[str, tuple[Array, Array]]:
        """For each axis that has changed since the arrays were saved: places here, and there."""
        moves = {}
        if not np.array_equal(saved["pair_ids"], self.pairs.ids):
            _, here, there = np.intersect1d(self.pairs.ids, saved["pair_ids"], return_indices=True)
            moves["pair"] = here, there
        saved_stations = np.arange(len(saved["first_tick"]))
        if len(saved_stations) != self.layout.stations:
            moves["station"] = saved_stations, saved_stations
        days = self.history.memory.day_weight.shape[1]
        saved_days = saved["day_weight"].shape[1]
        if days != saved_days:
            newest = np.arange(-min(days, saved_days), 0)
            moves["day"] = newest, newest
        return moves

    def _slot_versions(self, first_tick: int, last_tick: int) -> dict[str, str]:
        """For each of these ticks that has slots, their versions, as ABSORBED_SLOTS keeps them."""
        span_ns = first_tick * self.tick_ns, (last_tick + 1) * self.tick_ns - 1
        by_tick: dict[int, list[str]] = defaultdict(list)
        for start_ns, version in self.stacks.slot_versions(*span_ns).items():
            by_tick[start_ns // self.tick_ns].append(version)
        return {str(tick): ",".join(versions) for tick, versions in by_tick.items()}

    def _note_revisions(self) -> None:
        """Note the tick at which a station's metadata are first seen to have changed."""
        db = self.project.results.db
        version = self.project.metadata.version
        if db.recall(METADATA_VERSION) == version:
            return
        epochs = defaultdict(list)
        for epoch in self.project.metadata.epochs():
            epochs[epoch.station].append(epoch)
        digests = {station: digest_of_repr(own) for station, own in epochs.items()}
        earlier = db.recall(METADATA_DIGESTS)
        revised = [code in earlier and earlier[code] != digests.get(code) for code in self.codes]
        self.history.memory.revised_tick[revised] = self.history.now
        db.remember(METADATA_DIGESTS, digests)
        db.remember(METADATA_VERSION, version)
