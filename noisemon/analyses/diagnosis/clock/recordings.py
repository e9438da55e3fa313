"""A project's slots, spectra and records, in the form in which the diagnosis asks for them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels import CHANNEL_HOURS, Mark, unpack_spectra
from noisemon.analyses.diagnosis.beyond_lags import search_beyond_lags
from noisemon.pipeline.correlation.again import correlate_restamped
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.recordings import FarError
from noisemon.science.noise import STEPS_PER_OCTAVE
from noisemon.science.robust import median
from noisemon.science.stack import Sums, combine
from noisemon.store.conditions import col
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.times import SECOND, ns

_FAR_SHARE = 0.5
"""From this share of the largest lag on, a peak in the records is believed. The stored
correlations no longer hold all the waves there."""

_FAR_SIGMA_PERIODS = 0.1
"""Of the shortest period: about how well the search of the records finds an error."""

_NEARBY_STEPS = np.array([-1, 0, 1])
"""A level is the mean of these steps of the spectrum around its period."""

_DEAD_MARKS = (Mark.CONSTANT, Mark.FAINT)


class _HourSpectrum(NamedTuple):
    channel: str
    station: str
    start: int
    mark: Mark
    spectrum: bytes | None


class _Hours(NamedTuple):
    """What the verticals' hourly rows say of one tick."""

    level_db: Array
    is_dead: Array


class ProjectRecordings:
    """The Recordings of the main profile. Nothing that ends after `now_ns` is read."""

    def __init__(
        self, project: Project, network: Network, pairs: Pairs, sensors: Sequence[Sequence[str]]
    ) -> None:
        """`sensors` lists each station's sensors, best first, as prefixes of their channels."""
        self.now_ns = 0
        self._project = project
        self._stacks = project.stacks()
        self._network = network
        self._pairs = pairs
        self._verticals = {
            f"{sensor}Z": (station, rank)
            for station, own in enumerate(sensors)
            for rank, sensor in enumerate(own)
        }
        _, end_s = self._stacks.lag_windows.signal_window_s(pairs.distance_km)
        self._spare_s = network.layout.max_lag_s - end_s
        self._slots: dict[int, list[Sums]] = {}
        self._hours: dict[int, _Hours] = {}

    def sums(self, tick: int, rows: Array, components: int) -> Sums:
        """The sum of the tick's slots as they are stored, with a row for each of the pairs."""
        if tick not in self._slots:
            slots = self._stacks.pieces("slot", *self._span_ns(tick))
            self._slots[tick] = [slot.sums for slot in slots] or [self._stacks.empty]
        ids = self._pairs.ids[rows]
        own = (slot.only(ids) for slot in self._slots[tick])
        cut = [Sums(s.pair_ids, *(p[:, :components] for p in s.additive_parts)) for s in own]
        return combine(cut).aligned(ids)

    def is_beyond_lags(self, rows: Array, shift_s: Array) -> Array:
        """Whether each pair's shift has carried some of its surface waves out of the lags."""
        return np.asarray(np.abs(shift_s) > self._spare_s[rows])

    def correlations(self, tick: int, rows: Array, error_s: Array) -> tuple[Stack, Array]:
        """See `Recordings`. A dead channel's correlations are noise, and count as no data."""
        layout = self._network.layout
        a = layout.a[rows]
        b = layout.b[rows]
        sums = self.sums(tick, rows, components=1)
        traces = sums.traces[:, 0]
        seconds = sums.seconds[:, 0]
        removed_s = np.zeros(len(rows))
        far = self.is_beyond_lags(rows, error_s[b] - error_s[a])
        if far.any():
            rate_hz = self._stacks.recipe.rate_hz
            whole_s = np.rint(error_s * rate_hz) / rate_hz
            again = self._restamped(tick, rows[far], whole_s)
            traces = traces.copy()
            seconds = seconds.copy()
            traces[far] = again.traces[:, 0]
            seconds[far] = again.seconds[:, 0]
            removed_s[far] = (whole_s[b] - whole_s[a])[far]
        is_dead = self._hours_of(tick).is_dead
        weight = seconds * (SECOND / self._network.tick_ns) * ~(is_dead[a] | is_dead[b])
        return Stack(traces, weight), removed_s

    def levels_db(self, tick: int) -> Array:
        """See `Recordings`."""
        return self._hours_of(tick).level_db

    def search_far(
        self, station: int, rows: Array, clean: Array, since_tick: int, error_s: Array
    ) -> FarError | None:
        """See `Recordings`. A clock that was far off may have come back to within the lags."""
        if not len(rows):
            return None
        pairs = self._pairs.rows(rows)
        code = str(pairs.station_a[0] if pairs.a[0] == station else pairs.station_b[0])
        since_ns, _ = self._span_ns(since_tick)
        match = search_beyond_lags(self._project, code, pairs, clean, since_ns, self.now_ns)
        if match is None or not match.stands_out:
            return None
        if abs(match.error_s - error_s[station]) < _FAR_SHARE * self._network.layout.max_lag_s:
            return None
        shortest_s, _ = self._stacks.recipe.band_s
        return FarError(match.error_s, _FAR_SIGMA_PERIODS * shortest_s)

    def _span_ns(self, tick: int) -> tuple[int, int]:
        return tick * self._network.tick_ns, (tick + 1) * self._network.tick_ns

    def _restamped(self, tick: int, rows: Array, error_s: Array) -> Sums:
        pairs = self._pairs.rows(rows)
        codes = [*pairs.station_a.tolist(), *pairs.station_b.tolist()]
        errors_ns = map(ns, error_s[np.concatenate([pairs.a, pairs.b])].tolist())
        by_code = dict(zip(codes, errors_ns, strict=True))
        sums = correlate_restamped(self._project, pairs, by_code, *self._span_ns(tick), self.now_ns)
        return sums.aligned(pairs.ids)

    def _hours_of(self, tick: int) -> _Hours:
        if tick not in self._hours:
            self._hours[tick] = self._read_hours(tick)
        return self._hours[tick]

    def _read_hours(self, tick: int) -> _Hours:
        """Each station's median over the tick's hours, from its preferred sensor alone.

        Another sensor's level is no continuation of that one's.
        """
        start_ns, end_ns = self._span_ns(tick)
        within = self._project.table(CHANNEL_HOURS).where(
            col("end") > start_ns, col("end") <= end_ns
        )
        preferred = {name for name, (_, rank) in self._verticals.items() if rank == 0}
        hours = [hour for hour in within.parts(_HourSpectrum) if hour.channel in preferred]
        station_count = self._network.layout.stations
        stations = np.array([self._verticals[hour.channel][0] for hour in hours], int)
        dead_hours = np.bincount(stations, [h.mark in _DEAD_MARKS for h in hours], station_count)
        is_dead = 2 * dead_hours > np.bincount(stations, minlength=station_count)

        steps = np.rint(STEPS_PER_OCTAVE * np.log2(self._network.level_periods_s)).astype(int)
        spectra = {i: hour.spectrum for i, hour in enumerate(hours) if hour.spectrum}
        _, columns = np.unique([hours[i].start for i in spectra], return_inverse=True)
        table_db = np.full((station_count, columns.max(initial=0) + 1, len(steps)), np.nan)
        nearby_db = unpack_spectra(list(spectra.values()), (steps[:, None] + _NEARBY_STEPS).ravel())
        nearby_db = nearby_db.reshape(len(spectra), len(steps), len(_NEARBY_STEPS))
        table_db[stations[list(spectra)], columns] = nearby_db.mean(axis=2)
        return _Hours(median(table_db, axis=1), is_dead)
