"""An event's ground motion at the remote stations, in true time."""

import hashlib
import logging
from collections.abc import Mapping

import numpy as np

from noisemon.analyses.events.paths import Calibration
from noisemon.formats.waveforms import Recording
from noisemon.pipeline.correlation.network import stations_between
from noisemon.science.arrays import Array
from noisemon.science.location.measure import Measuring, Record
from noisemon.science.location.solution import Point
from noisemon.science.resample import Grid
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import Motion, ground_motion, taper_samples
from noisemon.store.project import Project
from noisemon.times import HOUR, ns

log = logging.getLogger(__name__)


def newest_data_ns(project: Project) -> int | None:
    """The data time, or without SeedLink the end of the archives."""
    if project.settings.seedlink.servers and (clock := project.streams.clock):
        return clock.newest_ns
    sql = "select max(end) from spans where day = (select max(day) from spans)"
    return max(filter(None, (h.db.value(sql) for h in project.holdings.values())), default=None)


def recorded_until_ns(project: Project) -> int:
    """Up to this time there is no point in waiting for data. An archive's come when they come."""
    clock = project.streams.clock if project.settings.seedlink.servers else None
    if clock and not clock.idle:
        return clock.settled_ns
    return (newest_data_ns(project) or 0) + HOUR


def faults_at(project: Project, time_ns: int) -> dict[str, list[float]]:
    """The clock error and sign of each faulty station. Errors are rounded, as refits nudge them."""
    corrections = project.results.corrections()
    found = {station: corrections.at(station, time_ns) for station in corrections.by_station}
    rounded = {station: [round(each.error_s, 1), each.sign] for station, each in found.items()}
    return {station: each for station, each in sorted(rounded.items()) if each != [0, 1]}


def record_span_s(
    calibration: Calibration, start: Point, search_km: float, measuring: Measuring
) -> tuple[float, float]:
    """From the catalogue's origin time: room for its errors, then noise to judge the waves by."""
    last_s = measuring.origin_error_s + max(
        (start.km_to(fan.paths[0].receiver) + search_km) * np.nanmax(fan.slowness_s_km)
        for fan in calibration.fans.values()
    )
    taper_s = taper_samples(measuring.band_s, measuring.rate_hz) / measuring.rate_hz
    noise_s = max(0.5 * last_s, 4 * measuring.band_s[1])
    return -measuring.origin_error_s - taper_s, float(last_s + noise_s + taper_s)


class EventReader:
    """Reads the stations' headers at once, and their samples when asked."""

    def __init__(
        self, project: Project, origin_ns: int, span_s: tuple[float, float], measuring: Measuring
    ) -> None:
        self._stacks = project.stacks(project.settings.events.profile)
        self._origin_ns, self._measuring, self._start_s = origin_ns, measuring, span_s[0]
        self._count = round((span_s[1] - span_s[0]) * measuring.rate_hz)
        self._corrections = project.results.corrections()
        errors = [self._corrections.at(s, origin_ns).error_s for s in self._corrections.by_station]
        self.start_ns = origin_ns + ns(span_s[0] + min([0, *errors]))
        self.end_ns = origin_ns + ns(span_s[1] + max([0, *errors]))
        found = stations_between(project, self._stacks, self.start_ns, self.end_ns)
        self.stations = {
            each.code: each
            for each in found
            if each.files and self._corrections.at(each.code, origin_ns).sign
        }
        self._opened: dict[str, tuple[Grid, list[Epoch], dict[str, Recording]]] = {}

    def _open(self, code: str) -> tuple[Grid, list[Epoch], dict[str, Recording]]:
        if code not in self._opened:
            late_s, station = (
                self._corrections.at(code, self._origin_ns).error_s,
                self.stations[code],
            )
            first_ns = self._origin_ns + ns(self._start_s + late_s)
            grid = Grid(first_ns, self._measuring.rate_hz, self._count)
            _, epochs = station.sensor_at(grid.start_ns, grid.end_ns)
            if not self._stacks.recipe.horizontals:
                epochs = [epoch for epoch in epochs if epoch.is_vertical] or epochs
            files = {e.channel: {f.path for f in station.files.get(e.channel, ())} for e in epochs}
            span = grid.start_ns, grid.end_ns
            recordings = {name: Recording(name, sorted(own), *span) for name, own in files.items()}
            self._opened[code] = grid, epochs, recordings
        return self._opened[code]

    def digest(self, remotes: Mapping[str, Point]) -> str:
        """Changes when the records of these stations do."""
        opened = [self._open(code) for code in sorted(remotes)]
        parts = [r.signature(g.start_ns, g.end_ns) for g, _, own in opened for r in own.values()]
        return hashlib.sha256(b"".join(parts)).hexdigest()[:16]

    def read(self, calibration: Calibration, start: Point) -> dict[str, Record]:
        """Stations with a gap in the surface waves are left out."""
        records = {}
        for (code, _), fan in calibration.fans.items():
            place, slowness = fan.paths[0].receiver, fan.slowness_s_km
            waves_s = start.km_to(place) * np.array([np.nanmin(slowness), np.nanmax(slowness)])
            if code not in records and (motion := self._motion(code)):
                records[code] = self._unbroken(code, place, motion, waves_s)
        return {code: record for code, record in records.items() if record}

    def _motion(self, code: str) -> Motion | None:
        """Nothing is screened out as a spike, since a near event would be."""
        grid, epochs, recordings = self._open(code)
        try:
            runs = {c: r.read(grid.start_ns, grid.end_ns).pieces for c, r in recordings.items()}
            shape = self._measuring.band_s, self._stacks.recipe.horizontals
            return ground_motion(runs, epochs, grid, *shape)
        except Exception as error:  # noqa: BLE001  one bad station never stops the others
            log.warning("%s could not be read: %r", code, error)
            return None

    def _unbroken(self, code: str, place: Point, motion: Motion, waves_s: Array) -> Record | None:
        rate_hz, valid = self._measuring.rate_hz, motion.valid & np.isfinite(motion.samples)
        first, last = ((waves_s * [1, 1.3] - self._start_s) * rate_hz).astype(int)
        if not valid[0, first : last + 1].all():
            return None
        gaps = np.flatnonzero(~valid[0])
        kept = slice(
            gaps[gaps < first].max(initial=-1) + 1, gaps[gaps > last].min(initial=self._count)
        )
        samples = motion.samples[: 3 if valid[:, kept].all() else 1, kept]
        sign = self._corrections.at(code, self._origin_ns).sign
        enough = samples.shape[1] >= 16 and samples[0].any()
        return (
            Record(code, place, self._start_s + kept.start / rate_hz, sign * samples)
            if enough
            else None
        )
