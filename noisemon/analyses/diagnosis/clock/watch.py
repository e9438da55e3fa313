"""The clock monitor of a project: its pairs, its memory between runs, and its view of the slots."""

from dataclasses import fields

import numpy as np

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
        cut = [Sums(s.pair_ids, *(p[:, :components] for p in s.parts[1:])) for s in own]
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
        layout = Layout(
            len(self.codes), own.a, own.b, own.distance_km, self._trust(), stacks.lag_windows
        )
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
            floor_to(db.recall("clock_recorded", 0), DAY),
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

    def _trust(self) -> Array:
        """Pairs whose noise field misleads count for less; the sources job says which."""
        trust, saved = np.ones(len(self.pairs)), self.project.results.load_arrays("pair_trust")
        if saved and saved["store"] == self.stacks.folder.name:
            _, here, there = np.intersect1d(self.pairs.ids, saved["pair_ids"], return_indices=True)
            trust[here] = saved["weight"][there]
        return trust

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
        if saved := self.recalled("clock"):
            moves = {}
            if not np.array_equal(saved["pair_ids"], self.pairs.ids):
                moves["pair"] = np.intersect1d(
                    self.pairs.ids, saved["pair_ids"], return_indices=True
                )[1:]
            if len(saved["track_s"]) != layout.stations:
                moves["station"] = (np.arange(len(saved["track_s"])),) * 2
            memory.take_over(saved, moves)
        return memory

    def recalled(self, name: str) -> dict[str, Array] | None:
        """Arrays kept with `keep`, unless the profile has changed since."""
        saved = self.project.results.load_arrays(name)
        return saved if saved and saved["store"] == self.stacks.folder.name else None

    def keep(self, name: str, arrays: dict[str, Array]) -> None:
        about = {"store": np.array(self.stacks.folder.name), "pair_ids": self.pairs.ids}
        self.project.results.save_arrays(name, about | arrays)

    def by_pair(self, saved: dict[str, Array] | None, name: str, shape: tuple[int, ...]) -> Array:
        """A recalled array whose first axis is the pair, for today's pairs. New ones get zeros."""
        values = np.zeros((len(self.pairs), *shape), np.float32)
        if saved:
            _, here, there = np.intersect1d(self.pairs.ids, saved["pair_ids"], return_indices=True)
            values[here] = saved[name][there]
        return values

    def save(self) -> None:
        memory = self.monitor.memory
        self.keep("clock", {each.name: getattr(memory, each.name) for each in fields(memory)})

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
        sql = (
            "select start / ?, group_concat(file) from sums"
            " where tier = 'slot' and start between ? and ? group by 1"
        )
        span = (newest - self.day_ticks) * self.tick_ns, (newest + 1) * self.tick_ns - 1
        files = {
            str(tick): names for tick, names in self.stacks.db.tuples(sql, self.tick_ns, *span)
        }
        seen = self.project.results.db.recall("clock_files", {})
        for tick in range(newest - self.day_ticks if monitor.now > NEVER else newest, newest + 1):
            if tick > monitor.now or (str(tick) in files and not monitor.holds(tick)):
                monitor.advance(tick)
            if str(tick) in files and files[str(tick)] != seen.get(str(tick)):
                monitor.absorb(tick)
        self.project.results.db.remember("clock_files", files)
        return True
