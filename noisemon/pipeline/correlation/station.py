"""One station's part in a task: which sensor, from which files, and its prepared series."""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from noisemon.formats.waveforms import Recording
from noisemon.science.preprocess import Recipe, prepare
from noisemon.science.runs import screen
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import Motion, ground_motion
from noisemon.store.holdings import Held
from noisemon.times import SECOND

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Station:
    """`sensors` maps each sensor, the preferred one first, to the epochs of its channels."""

    id: int
    code: str
    sensors: Mapping[str, tuple[Epoch, ...]]
    files: dict[str, list[Held]]

    def sensor_at(self, start_ns: int, end_ns: int) -> tuple[str, list[Epoch]]:
        """The first sensor with metadata in the span, and its epochs cut to the span."""
        for sensor, epochs in self.sensors.items():
            if current := [e for e in epochs if e.start_ns < end_ns and e.end_ns > start_ns]:
                return sensor, [
                    replace(e, start_ns=max(e.start_ns, start_ns), end_ns=min(e.end_ns, end_ns))
                    for e in sorted(current, key=lambda epoch: epoch.start_ns)
                ]
        return "", []


@dataclass(frozen=True)
class Prepared:
    motion: Motion | None
    sensor: str
    used_s: float
    note: str | None


class StationReader:
    """Reads a station's headers once for all the slots of a task."""

    def __init__(self, station: Station, recipe: Recipe, start_ns: int, end_ns: int) -> None:
        self.station, self.recipe = station, recipe
        self._span = start_ns - recipe.pad_ns, end_ns + recipe.pad_ns
        self._recordings: dict[str, Recording] = {}

    def _inputs(self, slot_ns: int) -> tuple[str, list[Epoch], dict[str, Recording]]:
        grid = self.recipe.grid(slot_ns)
        sensor, epochs = self.station.sensor_at(grid.start_ns, grid.end_ns)
        if not self.recipe.horizontals:
            epochs = [epoch for epoch in epochs if epoch.is_vertical] or epochs
        channels = sorted({epoch.channel for epoch in epochs})
        for channel in set(channels) - self._recordings.keys():
            paths = sorted({held.path for held in self.station.files.get(channel, ())})
            self._recordings[channel] = Recording(channel, paths, *self._span)
        return sensor, epochs, {channel: self._recordings[channel] for channel in channels}

    def _has_files(self, slot_ns: int) -> bool:
        end_ns, files = slot_ns + self.recipe.slot_s * SECOND, self.station.files.values()
        return any(
            held.start_ns < end_ns and held.end_ns > slot_ns for each in files for held in each
        )

    def signature(self, slot_ns: int) -> int:
        """A digest of the records and metadata that the slot depends on; 0 without any."""
        grid, end_ns = self.recipe.grid(slot_ns), slot_ns + self.recipe.slot_s * SECOND
        if not self._has_files(slot_ns):
            return 0
        _, epochs, recordings = self._inputs(slot_ns)
        if not any(len(each.headers(slot_ns, end_ns)) for each in recordings.values()):
            return 0
        records = [each.signature(grid.start_ns, grid.end_ns) for each in recordings.values()]
        return int.from_bytes(hashlib.sha256(repr((epochs, records)).encode()).digest()[:8]) | 1

    def excuse(self, slot_ns: int) -> str | None:
        """Why a station whose signature is 0 is left out, unless it simply has no data."""
        if not self._has_files(slot_ns):
            return None
        _, epochs, recordings = self._inputs(slot_ns)
        if not epochs:
            return "no metadata for its channels at this time"
        return next((error for each in recordings.values() for error in each.errors), None)

    def prepare(self, slot_ns: int) -> Prepared:
        sensor, epochs, recordings = self._inputs(slot_ns)
        try:
            motion, notes = self._prepare(slot_ns, epochs, recordings)
        except MemoryError:
            raise
        except Exception as error:  # noqa: BLE001  one bad station never stops the network
            log.warning("%s could not be prepared: %r", self.station.code, error)
            return Prepared(None, sensor, 0.0, f"could not be prepared: {error!r}")
        used_s = np.array([np.count_nonzero(row) for row in motion.valid]) / self.recipe.rate_hz
        if used_s[0] < 0.9 * self.recipe.slot_s:
            notes.append(f"{1 - used_s[0] / self.recipe.slot_s:.0%} missing or unusable")
        if self.recipe.horizontals and not used_s[1]:
            notes.append("no usable pair of horizontals")
        usable = motion if used_s.any() else None
        return Prepared(usable, sensor, float(used_s[0]), "; ".join(dict.fromkeys(notes)) or None)

    def _prepare(
        self, slot_ns: int, epochs: list[Epoch], recordings: dict[str, Recording]
    ) -> tuple[Motion, list[str]]:
        recipe, grid = self.recipe, self.recipe.grid(slot_ns)
        runs, notes = {}, []
        for channel, recording in recordings.items():
            decoded = recording.read(grid.start_ns, grid.end_ns)
            screened = screen(decoded.pieces)
            runs[channel] = screened.runs
            notes += [f"{decoded.corrupt} corrupt records"] * bool(decoded.corrupt)
            notes += ["constant counts"] * bool(screened.flat_s) + ["spike"] * bool(
                screened.spike_s
            )
        motion = ground_motion(runs, epochs, grid, recipe.band_s, recipe.horizontals)
        return prepare(motion, recipe), notes
