"""An event's ground motion at the remote stations, in true time."""

import hashlib
import logging
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from noisemon.analyses.events.calibration import Calibration
from noisemon.formats.waveforms import Recording
from noisemon.pipeline.correlation.network import stations_between
from noisemon.science.geodesy import Point
from noisemon.science.location.measure import EventRecord, PickSettings
from noisemon.science.location.reference_paths import ReferencePaths
from noisemon.science.resample import Grid
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import Motion, ground_motion, taper_samples
from noisemon.store.project import Project
from noisemon.times import ns

log = logging.getLogger(__name__)

_NOISE_SHARE = 0.5
"""The noise after the waves, from which their SNR is found, lasts this share of their travel time.
More would give a steadier SNR, but a later relocation."""
_LEAST_NOISE_PERIODS = 4
"""On short paths the noise still lasts this many of the longest periods."""
_WAVE_TRAIN_FACTOR = 1.3
"""The waves go on after their latest group time, so a record must be unbroken to this multiple."""
_FEWEST_SAMPLES = 16
"""A shorter record is too short to filter."""
_DIGEST_DIGITS = 16
"""The hexadecimal digits of the stored digest."""


def record_span_s(
    calibration: Calibration, start: Point, search_km: float, pick_settings: PickSettings
) -> tuple[float, float]:
    """The span to read, in seconds from the catalogue's origin time.

    It holds the waves of any source within the catalogue's errors, then noise to judge them by,
    and a taper at each end.
    """
    slowest_s = max(
        (start.km_to(references.remote_place) + search_km) * np.nanmax(references.slowness_s_km)
        for references in calibration.reference_paths.values()
    )
    last_arrival_s = pick_settings.origin_error_s + slowest_s
    _, longest_period_s = pick_settings.band_s
    noise_s = max(_NOISE_SHARE * last_arrival_s, _LEAST_NOISE_PERIODS * longest_period_s)
    taper_s = taper_samples(pick_settings.band_s, pick_settings.rate_hz) / pick_settings.rate_hz
    return -pick_settings.origin_error_s - taper_s, float(last_arrival_s + noise_s + taper_s)


def unbroken_part(motion: Motion, first: int, last: int) -> tuple[slice, slice] | None:
    """The components and samples to keep, if the vertical is whole from sample `first` to `last`.

    The samples reach to the vertical's nearest gaps. Horizontals are kept if they have none there.
    """
    valid = motion.valid & np.isfinite(motion.samples)
    vertical = valid[0]
    if not vertical[first : last + 1].all():
        return None
    gaps = np.flatnonzero(~vertical)
    gap_before = gaps[gaps < first].max(initial=-1)
    gap_after = gaps[gaps > last].min(initial=len(vertical))
    samples = slice(gap_before + 1, gap_after)
    components = slice(None) if valid[:, samples].all() else slice(1)
    return components, samples


class _Sensor(NamedTuple):
    """A station's sensor during the event. `grid` is in the time of the station's own clock."""

    grid: Grid
    epochs: list[Epoch]
    recordings: dict[str, Recording]


class EventReader:
    """Finds at once which stations have files for an event, and reads those that are asked for.

    `start_ns` and `end_ns` bound the stamps of the records, which wrong clocks spread. `stations`
    are those with files in that span, less any whose data are ruled out.
    """

    def __init__(
        self,
        project: Project,
        origin_ns: int,
        span_s: tuple[float, float],
        pick_settings: PickSettings,
    ) -> None:
        start_s, end_s = span_s
        stacks = project.stacks(project.settings.events.profile)
        self._origin_ns = origin_ns
        self._start_s = start_s
        self._sample_count = round((end_s - start_s) * pick_settings.rate_hz)
        self._pick_settings = pick_settings
        self._horizontals = stacks.recipe.horizontals
        self._corrections = project.results.corrections()
        self._sensors: dict[str, _Sensor] = {}

        errors_s = [self._clock_error_s(code) for code in self._corrections.by_station]
        self.start_ns = origin_ns + ns(start_s + min([0, *errors_s]))
        self.end_ns = origin_ns + ns(end_s + max([0, *errors_s]))
        self.stations = {
            station.code: station
            for station in stations_between(project, stacks, self.start_ns, self.end_ns)
            if station.files and self._sign(station.code) != 0
        }

    def digest(self, codes: Iterable[str]) -> str:
        """A digest that changes when the records of these stations do. It decodes no samples."""
        digest = hashlib.sha256()
        for code in sorted(codes):
            grid, _, recordings = self._sensor(code)
            for recording in recordings.values():
                digest.update(recording.signature(grid.start_ns, grid.end_ns))
        return digest.hexdigest()[:_DIGEST_DIGITS]

    def read(self, calibration: Calibration, start: Point) -> dict[str, EventRecord]:
        """The records of the remote stations, less those with a gap in the waves from `start`."""
        records: dict[str, EventRecord | None] = {}
        for key, references in calibration.reference_paths.items():
            # A station's first wave decides where its record must be whole.
            if key.remote in records:
                continue
            if motion := self._motion(key.remote):
                records[key.remote] = self._record(key.remote, motion, references, start)
        return {code: record for code, record in records.items() if record}

    def _clock_error_s(self, code: str) -> float:
        return self._corrections.at(code, self._origin_ns).error_s

    def _sign(self, code: str) -> int:
        """-1 for a station that is reversed, and 0 for one whose data are ruled out."""
        return self._corrections.at(code, self._origin_ns).sign

    def _sensor(self, code: str) -> _Sensor:
        if code not in self._sensors:
            self._sensors[code] = self._open(code)
        return self._sensors[code]

    def _open(self, code: str) -> _Sensor:
        station = self.stations[code]
        # A late clock stamps the waves late, so reading that much later gives true time.
        start_ns = self._origin_ns + ns(self._start_s + self._clock_error_s(code))
        grid = Grid(start_ns, self._pick_settings.rate_hz, self._sample_count)
        _, epochs = station.sensor_at(grid.start_ns, grid.end_ns)
        if not self._horizontals:
            # A sensor with no vertical axis needs all its channels to make one.
            epochs = [epoch for epoch in epochs if epoch.is_vertical] or epochs

        recordings = {}
        for channel in dict.fromkeys(epoch.channel for epoch in epochs):
            paths = sorted({file.path for file in station.files.get(channel, ())})
            recordings[channel] = Recording(channel, paths, grid.start_ns, grid.end_ns)
        return _Sensor(grid, epochs, recordings)

    def _motion(self, code: str) -> Motion | None:
        """Nothing is screened out as a spike, since a near event would be."""
        grid, epochs, recordings = self._sensor(code)
        try:
            runs = {
                channel: recording.read(grid.start_ns, grid.end_ns).pieces
                for channel, recording in recordings.items()
            }
            return ground_motion(runs, epochs, grid, self._pick_settings.band_s, self._horizontals)
        except Exception as error:  # noqa: BLE001  one bad station never stops the others
            log.warning("%s could not be read: %r", code, error)
            return None

    def _record(
        self, code: str, motion: Motion, references: ReferencePaths, start: Point
    ) -> EventRecord | None:
        """The unbroken stretch around the surface waves, with its polarity corrected."""
        rate_hz = self._pick_settings.rate_hz
        distance_km = start.km_to(references.remote_place)
        earliest_s = distance_km * np.nanmin(references.slowness_s_km)
        latest_s = distance_km * np.nanmax(references.slowness_s_km) * _WAVE_TRAIN_FACTOR
        first = int((earliest_s - self._start_s) * rate_hz)
        last = int((latest_s - self._start_s) * rate_hz)
        part = unbroken_part(motion, first, last)
        if part is None:
            return None

        components, kept = part
        samples = motion.samples[components, kept]
        vertical = samples[0]
        if len(vertical) < _FEWEST_SAMPLES or not vertical.any():
            return None
        start_s = self._start_s + kept.start / rate_hz
        return EventRecord(code, references.remote_place, start_s, self._sign(code) * samples)
