"""A network in memory, whose correlations are analytic wave packets with seeded noise.

A pair at distance r has the spectrum

    A(w) [p exp(-i (w r / c - pi / 4)) + q exp(i (w r / c - pi / 4))] conj(H_A) H_B,

where c grows with period, p and q are the strengths of the two sides, and H is all that a station
does to its record. No fault is planted with the code that the diagnosis uses to remove it.
Times are in hours since the first data, which begin at a midnight.
"""

import copy
from dataclasses import dataclass, replace
from functools import cache
from itertools import combinations
from typing import NamedTuple

import numpy as np

from noisemon.science.diagnosis.alignment import Days, Distortion, Stack
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Examiner
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.layout import Layout, nearest_pairs
from noisemon.science.diagnosis.levels import Levels
from noisemon.science.diagnosis.memory import NEVER, Memory
from noisemon.science.diagnosis.monitor import diagnose, levels_of
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.recordings import FarError
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Timeline
from noisemon.science.lag_windows import LagWindows
from noisemon.times import DAY, HOUR

START_NS = 20_000 * DAY
KM_PER_DEGREE = 111.0
MICROSEISMS = LagWindows(1.0, 64, ((3.0, 12.0),), (2.0, 4.5))
SHORT_PERIODS = LagWindows(25.0, 200, ((0.1, 2.0),), (0.2, 1.2))
SIX_KM = np.array([(0, 0), (48, 9), (17, 52), (66, 58), (-21, 38), (35, -37)], float)
"""East and north. The pairs are 40 to 100 km long."""


def at_hour(hour):
    return START_NS + round(hour * HOUR)


def hour_of(time_ns):
    return (time_ns - START_NS) / HOUR


def grid_km(columns, rows, spacing_km=35.0):
    """A slightly uneven grid, numbered column by column from the west."""
    places = np.array([(i, k) for i in range(columns) for k in range(rows)], float)
    return spacing_km * (places + np.random.default_rng(0).uniform(-0.15, 0.15, places.shape))


def network_of(places_km=SIX_KM, windows=MICROSEISMS, neighbours=8, trusted=(), **settings):
    a, b = np.array(list(combinations(range(len(places_km)), 2))).T
    distance_km = np.hypot(*(places_km[b] - places_km[a]).T)
    kept = windows.holds_signal(distance_km) & nearest_pairs(a, b, distance_km, neighbours)
    trust = np.ones(kept.sum())
    layout = Layout(len(places_km), a[kept], b[kept], distance_km[kept], trust, windows)
    lon, lat = places_km.T / KM_PER_DEGREE
    return Network(layout, lat, lon, layout.mask(trusted), **settings)


def levels_with(change_db):
    """The Levels of six stations after a month, if station 2 has had that change in each hour."""
    layout = network_of().layout
    random = np.random.default_rng(0)
    ring_db = random.normal(0, 0.3, (6, len(change_db), 5))
    ring_db[2] += change_db[:, None]
    days_db = random.normal(0, 0.3, (6, 30, 5))
    ring_db, days_db = (each[layout.b] - each[layout.a] for each in (ring_db, days_db))
    return Levels.of(layout, ring_db, days_db, np.zeros((15, 5)), day_ticks=24)


@dataclass(frozen=True)
class Fault:
    """What some stations do from one hour up to another. Faults that overlap add up."""

    stations: tuple[int, ...]
    start_h: float = -np.inf
    stop_h: float = np.inf
    error_s: float = 0.0
    drift_s_per_day: float = 0.0
    sign: int = 1
    gain_db: float = 0.0
    noise_db: float = 0.0
    corner_s: float | None = None
    """That of a sensor which takes the place of a broadband one."""
    move_km: tuple[float, float] = (0.0, 0.0)
    slant: tuple[float, float] = (0.0, 0.0)
    """The eastward and northward motion that the vertical takes in."""
    dvv: float = 0.0
    exchanged: bool = False
    deaf: bool = False
    """The station records only its own noise."""
    absent: bool = False

    def error_at(self, hour):
        if not self.drift_s_per_day:
            return self.error_s
        return self.error_s + self.drift_s_per_day * (hour - max(self.start_h, 0)) / 24

    def response(self, omega):
        """The factor on the amplitude and the phase of the record, without its clock."""
        factor = self.sign * 10 ** (self.gain_db / 20) * np.ones(len(omega), complex)
        if self.corner_s:
            ratio = omega * self.corner_s / (2 * np.pi)
            factor *= ratio**2 / (ratio**2 - 1 - 1j * np.sqrt(2) * ratio)
        return factor


class World:
    """The Recordings of a network. `signal` is the waves' peak over the rms of an hour's noise."""

    def __init__(self, network, faults=(), signal=3.0, source_rad=0.04, seed=0):
        self.network = network
        self.layout = network.layout
        self.faults = list(faults)
        self.signal = signal
        self.source_rad = source_rad
        self.seed = seed
        self.places_km = np.stack([network.lon, network.lat], axis=1) * KM_PER_DEGREE
        windows = self.layout.lag_windows
        self.size = 16 * windows.max_lag_samples
        self.omega = 2 * np.pi * np.fft.rfftfreq(self.size, 1 / windows.rate_hz)
        shortest_s, longest_s = windows.bands_s[0]
        period_s = 2 * np.pi / np.maximum(self.omega, 1e-9)
        place = np.clip(np.log(period_s / shortest_s) / np.log(longest_s / shortest_s), 0, 1)
        self.amplitude = np.sqrt(np.abs(np.sin(np.pi * place)))
        slowest_km_s, fastest_km_s = windows.velocity_km_s
        self.velocity_km_s = slowest_km_s + (0.35 + 0.2 * place) * (fastest_km_s - slowest_km_s)
        self._ticks = {}

    def hours(self, tick):
        """The middle of the tick, or a few times that stand for it if a fault changes within."""
        length_h = self.network.tick_ns / HOUR
        start_h = hour_of(tick * self.network.tick_ns)
        hours = start_h + length_h * (np.arange(4) + 0.5) / 4
        is_steady = self.active(hours[0]) == self.active(hours[-1])
        return hours.mean(keepdims=True) if is_steady else hours

    def active(self, hour):
        return [each for each in self.faults if each.start_h <= hour < each.stop_h]

    def error_s(self, hour):
        """(stations,): the true clock errors."""
        error_s = np.zeros(self.layout.stations)
        for fault in self.active(hour):
            error_s[list(fault.stations)] += fault.error_at(hour)
        return error_s

    def waves(self, hour, removed_s=0.0):
        """The (pairs, lags) correlations without noise."""
        count = self.layout.stations
        places_km = self.places_km.copy()
        factor = np.exp(-1j * self.omega * self.error_s(hour)[:, None])
        slant = np.zeros((count, 2))
        dvv = np.zeros(count)
        for fault in self.active(hour):
            own = list(fault.stations)
            factor[own] *= np.exp(1j * np.angle(fault.response(self.omega)))
            factor[own] *= 0 if fault.deaf else 10 ** (-fault.noise_db / 20)
            places_km[own] += fault.move_km
            slant[own] += fault.slant
            dvv[own] += fault.dvv
            if fault.exchanged:
                places_km[own] = places_km[own[::-1]]
        a = self.layout.a
        b = self.layout.b
        path_km = places_km[b] - places_km[a]
        distance_km = np.hypot(*path_km.T)
        slowed_km = distance_km / (1 + (dvv[a] + dvv[b]) / 2)
        travel_rad = self.omega * slowed_km[:, None] / self.velocity_km_s - np.pi / 4
        # A Rayleigh wave's motion along its path is a quarter cycle from the vertical.
        along_a, along_b = ((slant[end] * path_km).sum(axis=1) / distance_km for end in (a, b))
        travel_rad += (np.arctan(along_b) - np.arctan(along_a))[:, None]
        causal, acausal = self._sources(at_hour(hour) // DAY)
        spectra = causal * np.exp(-1j * travel_rad) + acausal * np.exp(1j * travel_rad)
        spectra *= factor[a].conj() * factor[b] * self.amplitude
        spectra *= np.exp(1j * self.omega * np.reshape(removed_s, (-1, 1)))
        return self._in_lags(spectra) * self.signal * self.size / (2 * self.amplitude.sum())

    def noise(self, tick):
        """(pairs, lags) in the band, of unit rms for an hour."""
        random = np.random.default_rng([self.seed, 1, tick])
        shape = (len(self.layout.a), len(self.omega), 2)
        spectra = random.standard_normal(shape).view(complex)[..., 0] * self.amplitude
        rms = 2 * np.sqrt(np.sum(self.amplitude**2)) / self.size
        return self._in_lags(spectra) / rms * np.sqrt(HOUR / self.network.tick_ns)

    def correlations(self, tick, rows, error_s):
        layout = self.layout
        _, end_s = layout.lag_windows.signal_window_s(layout.distance_km)
        shift_s = error_s[layout.b] - error_s[layout.a]
        removed_s = np.where(np.abs(shift_s) > layout.max_lag_s - end_s, np.rint(shift_s), 0)
        key = tick, removed_s.tobytes()
        if key not in self._ticks:
            waves = np.mean([self.waves(hour, removed_s) for hour in self.hours(tick)], axis=0)
            weight = 1.0 - layout.touching(self._is_absent(tick))
            traces = (waves + self.noise(tick)) * weight[:, None]
            self._ticks[key] = Stack(traces.astype(np.float32), weight)
        traces, weight = self._ticks[key]
        return Stack(traces[rows], weight[rows]), removed_s[rows]

    def levels_db(self, tick):
        """A storm that all stations hear, and half a decibel of each one's own."""
        omega = 2 * np.pi / self.network.level_periods_s
        hour = self.hours(tick).mean()
        random = np.random.default_rng([self.seed, 2, tick])
        level_db = random.normal(-120, 0.5, (self.layout.stations, len(omega)))
        level_db += 5 * np.sin(hour / 17)
        for fault in self.active(hour):
            change_db = 20 * np.log10(np.abs(fault.response(omega))) + fault.noise_db
            level_db[list(fault.stations)] += change_db
        level_db[self._is_absent(tick)] = np.nan
        return level_db

    def search_far(self, station, rows, clean, since_tick, error_s):
        """Finds the true error, if that is far from the believed one."""
        true_s = self.error_s(self.hours(since_tick + 1)[0])[station]
        is_far = abs(true_s - error_s[station]) >= self.layout.max_lag_s / 2
        return FarError(float(true_s), 0.3) if is_far and len(rows) else None

    def _is_absent(self, tick):
        hour = self.hours(tick).mean()
        if hour < 0:
            return np.ones(self.layout.stations, bool)
        faults = self.active(hour)
        return self.layout.mask([i for each in faults if each.absent for i in each.stations])

    def _sources(self, day):
        """Each side's strength and phase on that day, as (sides, pairs, 1)."""
        random = np.random.default_rng([self.seed, 3, day])
        shape = (2, len(self.layout.a), 1)
        size = np.array([1.0, 0.7])[:, None, None] * np.exp(random.normal(0, 0.1, shape))
        return size * np.exp(1j * random.normal(0, self.source_rad, shape))

    def _in_lags(self, spectra):
        reach = self.layout.lag_windows.max_lag_samples
        return np.fft.irfft(spectra, self.size)[:, np.arange(-reach, reach + 1)]


class _Day(NamedTuple):
    trace: np.ndarray
    weight: float
    removed: np.ndarray
    in_reference: bool


class DaysInMemory:
    """A DayStore."""

    def __init__(self, lags):
        self.lags = lags
        self.by_row = {}

    def load(self, rows):
        own = [self.by_row.get(row, {}) for row in rows.tolist()]
        numbers = sorted(set().union(*own))
        traces = np.zeros((len(rows), len(numbers), self.lags), np.float32)
        weight = np.zeros(traces.shape[:2], np.float32)
        removed = np.zeros((3, *weight.shape, 2))
        for i, days in enumerate(own):
            for number, day in days.items():
                k = numbers.index(number)
                traces[i, k] = day.trace
                weight[i, k] = day.weight
                removed[:, i, k] = day.removed
        return Days(np.array(numbers, np.int64), traces, weight, Distortion(*removed))

    def save(self, rows, days, in_reference):
        removed = np.stack(days.removed)
        for i, row in enumerate(rows.tolist()):
            for k, number in enumerate(days.days.tolist()):
                trace = days.traces[i, k].copy()
                day = _Day(trace, days.weight[i, k], removed[:, i, k], in_reference[i])
                self.by_row.setdefault(row, {})[number] = day

    def prune(self, before_day):
        for row, days in self.by_row.items():
            kept = (n for n, day in days.items() if n >= before_day or day.in_reference)
            self.by_row[row] = {number: days[number] for number in kept}

    def forget(self, rows):
        for row in rows.tolist():
            self.by_row.pop(row, None)


class Alert(NamedTuple):
    station: int
    cause: Cause
    hour: float


class Run:
    """A world that is diagnosed tick by tick, as the clock job does it."""

    def __init__(self, faults=(), network=None, **world):
        network = network or network_of()
        self.world = World(network, faults, **world)
        self.timeline = Timeline(network.layout.stations)
        self.store = DaysInMemory(network.layout.lags)
        self.history = History(
            network, Memory.blank(network), self.timeline, self.world, self.store
        )
        self.incidents = {}
        self.alerts = []
        self.findings = None
        self._last_day = None

    def planted(self, *faults):
        """A copy that goes on with further faults, none of which may have begun yet."""
        ticks = self.world._ticks
        run = copy.deepcopy(
            self, {id(ticks): dict(ticks), id(self.world.layout): self.world.layout}
        )
        run.world.faults += faults
        return run

    def told(self, **changes):
        """Go on with other settings or metadata."""
        self.history.network = replace(self.history.network, **changes)
        self.history.layout = self.history.network.layout
        return self

    def tick_at(self, hour):
        return at_hour(hour) // self.history.network.tick_ns

    def casebook(self):
        return Casebook(self.history, self.incidents)

    def examiner(self):
        return Examiner(self.history, Scatter.recalled(self.history), levels_of(self.history))

    def measure(self, stop_h, start_h=0):
        """Take in the ticks up to that hour, without any diagnosis."""
        for tick in self._ticks(start_h, stop_h):
            self.history.advance(tick)
        return self

    def until(self, stop_h, start_h=0):
        """Diagnose each tick up to that hour. Those before `start_h` never come."""
        for tick in self._ticks(start_h, stop_h):
            self.history.advance(tick)
            self.step()
        return self

    def step(self):
        casebook = self.casebook()
        self.findings = diagnose(casebook, self._last_day != self.history.today)
        self._last_day = self.history.today
        for station, incident in casebook.standing():
            if incident.noticed_ns == casebook.now_ns:
                self.alerts.append(Alert(station, incident.cause, hour_of(casebook.now_ns)))
        self.incidents = {key: each for key, each in self.incidents.items() if not each.is_over}

    @property
    def alerted(self):
        """The station and cause of every alert that has been raised."""
        return sorted((each.station, each.cause) for each in self.alerts)

    @property
    def standing(self):
        return [(station, each.cause) for station, each in self.casebook().standing()]

    def spans(self, station):
        """The hours at which each of the station's segments begins and ends."""
        return [
            (hour_of(each.onset_ns), each.end_ns and hour_of(each.end_ns))
            for each in self.timeline.segments.get(station, ())
        ]

    def misfit_s(self, *hours):
        """The most by which any believed clock error is off the truth at those hours."""
        believed_s = self.timeline.believed(np.array([at_hour(hour) for hour in hours])).error_s
        true_s = np.stack([self.world.error_s(hour) for hour in hours], axis=1)
        return np.abs(believed_s - true_s).max()

    def _ticks(self, start_h, stop_h):
        first = self.tick_at(start_h)
        if self.history.now != NEVER:
            first = max(first, self.history.now + 1)
        return range(first, self.tick_at(stop_h))


@cache
def _healthy(hours, tick_h):
    return Run(network=network_of(tick_ns=tick_h * HOUR)).until(hours)


def after_health(hours, *faults, tick_h=1):
    """Six stations that have been diagnosed for so long, and whose faults are yet to come."""
    return _healthy(hours, tick_h).planted(*faults)
