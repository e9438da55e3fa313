"""The clock monitor of a project: its pairs, its memory between runs, and its view of the slots."""

from dataclasses import fields

import numpy as np

from noisemon.analyses.diagnosis.clock.state import ABSORBED_SLOTS, LAST_RECORDED_NS
from noisemon.analyses.sources import pair_weights
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.clock.layout import Layout, nearest_pairs
from noisemon.science.clock.memory import NEVER, Memory
from noisemon.science.clock.monitor import SCALES, Monitor
from noisemon.science.filters import delay
from noisemon.science.stack import Sums, combine
from noisemon.store.pairs import Pairs, read_sites
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import DAY, HOUR, SECOND, floor_to

_LOOKBACK_NS = 3 * DAY

_MEMORY_KEY = "clock"
"""The name under which the results keep the monitor's arrays."""


class _Ticks:
    """The slots of each tick, summed. Apart from Watch, so that no cycle keeps its arrays alive."""

    def __init__(self, stacks: Stacks, pair_ids: Array, tick_ns: int) -> None:
        self.stacks, self.pair_ids, self.tick_ns = stacks, pair_ids, tick_ns
        self._slots: dict[int, list[Sums]] = {}

    def sums(self, tick: int, rows: Array, components: int) -> Sums:
        if tick not in self._slots:
            slots = self.stacks.pieces("slot", tick * self.tick_ns, (tick + 1) * self.tick_ns)
            self._slots[tick] = [self.stacks.empty, *(slot.sums for slot in slots)]
        ids = self.pair_ids[rows]
        own = (slot.only(ids) for slot in self._slots[tick])
        cut = [Sums(s.pair_ids, *(p[:, :components] for p in s.additive_parts)) for s in own]
        return combine(cut).aligned(ids)

    def vertical(self, tick: int, rows: Array) -> tuple[Array, Array]:
        sums = self.sums(tick, rows, 1)
        return sums.traces[:, 0], sums.seconds[:, 0] * SECOND / self.tick_ns


class Watch:
    """Stations are numbered by their ids in the main profile's store, and `codes` names them."""

    def __init__(self, project: Project) -> None:
        self.project, self.stacks, settings = project, project.stacks(), project.settings
        stacks, pairs = self.stacks, self.stacks.pairs
        pairs = pairs.rows(pairs.active & stacks.lag_windows.holds_signal(pairs.distance_km))
        if not len(pairs):
            raise NotEnoughDataError("there is no pair of stations within the lag range")
        self.codes = [site.station for site in read_sites(stacks.db)]
        self.pairs = pairs.rows(self._witnesses(pairs))
        self.trusted = np.isin(self.codes, settings.clock.trusted)
        self.tick_ns = -(-HOUR // stacks.slot_ns) * stacks.slot_ns
        lengths_s = {3 * 3600, 86400, *settings.stacks.rolling_s}
        self.lengths = sorted({max(round(s * SECOND / self.tick_ns), 1) for s in lengths_s})
        self.day_ticks = max(round(DAY / self.tick_ns), 1)
        own = self.pairs
        trust = pair_weights(project, own.ids)
        layout = Layout(len(self.codes), own.a, own.b, own.distance_km, trust, stacks.lag_windows)
        reference_ticks = settings.stacks.reference_days * self.day_ticks
        self._ticks = _Ticks(stacks, self.pairs.ids, self.tick_ns)
        self.monitor = Monitor(
            layout, self._recall(layout), self._ticks.vertical, reference_ticks, self.day_ticks
        )

    def _witnesses(self, pairs: Pairs) -> Array:
        """Each station's nearest pairs, and also its nearest among stations that still record."""
        count, db = self.project.settings.clock.neighbours, self.project.results.db
        chosen = nearest_pairs(pairs.a, pairs.b, pairs.distance_km, count)
        day_ns, alive = (
            floor_to(db.recall(LAST_RECORDED_NS), DAY),
            np.zeros(len(self.codes), bool),
        )
        for days in (0, 1, 2) if not chosen.all() else ():
            signatures, _ = self.stacks.signatures(day_ns - days * DAY - self.stacks.slot_ns)
            alive[np.flatnonzero(signatures)] = True
        if (both := alive[pairs.a] & alive[pairs.b]).any():
            chosen[both] |= nearest_pairs(
                pairs.a[both], pairs.b[both], pairs.distance_km[both], count
            )
        return chosen

    def _recall(self, layout: Layout) -> Memory:
        memory = Memory.blank(
            {
                "pair": len(layout.a),
                "station": layout.stations,
                "side": 2,
                "lag": len(layout.lag_windows.lags_s),
                "frequency": len(layout.omega),
                "shift": layout.size,
                "scale": len(SCALES),
                "window": len(self.lengths),
                "ring": max(_LOOKBACK_NS // self.tick_ns, 6),
                "day": self.lengths[-1] // self.day_ticks + 1,
            }
        )
        saved = self.project.results.load_arrays(_MEMORY_KEY)
        if saved and saved["store"] == self.store:
            moves = {}
            if not np.array_equal(saved["pair_ids"], self.pairs.ids):
                moves["pair"] = np.intersect1d(
                    self.pairs.ids, saved["pair_ids"], return_indices=True
                )[1:]
            if len(saved["track_s"]) != layout.stations:
                moves["station"] = (np.arange(len(saved["track_s"])),) * 2
            memory.take_over(saved, moves)
        return memory

    @property
    def store(self) -> Array:
        """The name of the profile's store. Arrays that were saved under another do not apply."""
        return np.array(self.stacks.folder.name)

    @property
    def end_ns(self) -> int:
        """The end of the newest tick that the monitor has taken in."""
        return (self.monitor.now + 1) * self.tick_ns

    def for_present_pairs(self, saved: Array, saved_pair_ids: Array) -> Array:
        """A saved array whose first axis is the pair, as float32. New pairs get zeros."""
        values = np.zeros((len(self.pairs), *saved.shape[1:]), np.float32)
        _, here, there = np.intersect1d(self.pairs.ids, saved_pair_ids, return_indices=True)
        values[here] = saved[there]
        return values

    def save(self) -> None:
        """Keep the monitor's memory for the next run."""
        memory = self.monitor.memory
        arrays = {each.name: getattr(memory, each.name) for each in fields(memory)}
        about = {"store": self.store, "pair_ids": self.pairs.ids}
        self.project.results.save_arrays(_MEMORY_KEY, about | arrays)

    def aligned(self, start_ns: int, end_ns: int, components: int = 1) -> tuple[Array, Array]:
        """The sum of recent ticks, each less its known errors and reversals, and its seconds.

        The shapes are (pairs, components, lags) and (pairs, components).
        """
        monitor, lag_windows = self.monitor, self.stacks.lag_windows
        traces = np.zeros((len(self.pairs), components, len(lag_windows.lags_s)), np.float32)
        seconds = np.zeros(traces.shape[:2])
        for tick in filter(monitor.holds, range(start_ns // self.tick_ns, end_ns // self.tick_ns)):
            sums, (shift_s, sign) = (
                self._ticks.sums(tick, monitor.every, components),
                monitor.known(tick, monitor.every),
            )
            still = (shift_s == 0) & (sign == 1)
            np.add(traces, sums.traces, out=traces, where=still[:, None, None])
            moved = delay(sums.traces[~still], lag_windows.rate_hz, -shift_s[~still, None])
            traces[~still] += moved * sign[~still, None, None]
            seconds += sums.seconds
        return traces, seconds

    def catch_up(self, now_ns: int) -> bool:
        """Absorb the ticks that have ended, and late data of the last day. False if none is new."""
        monitor, newest = self.monitor, now_ns // self.tick_ns - 1
        if newest <= monitor.now:
            return False
        files = self._slot_versions(newest - self.day_ticks, newest)
        seen = self.project.results.db.recall(ABSORBED_SLOTS)
        for tick in range(newest - self.day_ticks if monitor.now > NEVER else newest, newest + 1):
            if tick > monitor.now or (str(tick) in files and not monitor.holds(tick)):
                monitor.advance(tick)
            if str(tick) in files and files[str(tick)] != seen.get(str(tick)):
                monitor.absorb(tick)
        self.project.results.db.remember(ABSORBED_SLOTS, files)
        return True

    def _slot_versions(self, first_tick: int, last_tick: int) -> dict[str, str]:
        """For each of these ticks that has slots, their versions, as ABSORBED_SLOTS keeps them."""
        span_ns = first_tick * self.tick_ns, (last_tick + 1) * self.tick_ns - 1
        by_tick: dict[int, list[str]] = {}
        for start_ns, version in self.stacks.slot_versions(*span_ns).items():
            by_tick.setdefault(start_ns // self.tick_ns, []).append(version)
        return {str(tick): ",".join(versions) for tick, versions in by_tick.items()}
