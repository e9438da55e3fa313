"""One station's part in a task: which sensor, from which files, and its prepared series."""

import hashlib
import logging
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from noisemon.formats.waveforms import Recording
from noisemon.science.arrays import Array
from noisemon.science.preprocess import prepare
from noisemon.science.recipe import Recipe
from noisemon.science.runs import screen
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import Motion, ground_motion
from noisemon.store.holdings import Held
from noisemon.times import SECOND

log = logging.getLogger(__name__)

NO_SIGNATURE = 0
"""The signature of a station that has no records, or no metadata for them, in a slot."""

_SIGNATURE_BYTES = np.dtype(np.uint64).itemsize

_UNREMARKED_SHARE = 0.9
"""A station that fills this share of a slot gets no note about the rest, as tapers take some."""


def cut_epochs(epochs: Iterable[Epoch], start_ns: int, end_ns: int) -> list[Epoch]:
    """The epochs cut to a span. One that lies outside it is left without length."""
    return [
        replace(epoch, start_ns=max(epoch.start_ns, start_ns), end_ns=min(epoch.end_ns, end_ns))
        for epoch in epochs
    ]


@dataclass(frozen=True)
class Station:
    """All that a worker needs to read a station, without the project."""

    id: int
    code: str
    sensors: Mapping[str, tuple[Epoch, ...]]
    """Each sensor, the preferred one first, with the epochs of its channels."""
    files: dict[str, list[Held]]
    """By channel."""

    def sensor_at(self, start_ns: int, end_ns: int) -> tuple[str, list[Epoch]]:
        """The first sensor with metadata in the span, and its epochs cut to the span."""
        for sensor, epochs in self.sensors.items():
            current = [each for each in epochs if each.start_ns < end_ns and each.end_ns > start_ns]
            if current:
                current.sort(key=lambda epoch: epoch.start_ns)
                return sensor, cut_epochs(current, start_ns, end_ns)
        return "", []


@dataclass(frozen=True)
class Prepared:
    """A station's slot, ready to be correlated."""

    motion: Motion | None
    """None if no sample is usable."""
    sensor: str
    used_s: float
    """How much of the vertical is usable."""
    note: str | None
    """Why no more is."""


class _Inputs(NamedTuple):
    """What a station's slot is made from. `recordings` are by channel, in order of name."""

    sensor: str
    epochs: list[Epoch]
    recordings: dict[str, Recording]


class StationReader:
    """Reads a station's headers once for all the slots of a task, which lie in the given span."""

    def __init__(self, station: Station, recipe: Recipe, start_ns: int, end_ns: int) -> None:
        self.station = station
        self.recipe = recipe
        self._padded_span_ns = (start_ns - recipe.pad_ns, end_ns + recipe.pad_ns)
        self._slot_length_ns = recipe.slot_s * SECOND
        self._recordings: dict[str, Recording] = {}

    def signature(self, slot_ns: int) -> int:
        """An odd digest of the records and metadata that a slot depends on, or NO_SIGNATURE."""
        if not self._has_files(slot_ns):
            return NO_SIGNATURE
        inputs = self._inputs(slot_ns)
        recordings = inputs.recordings.values()
        end_ns = slot_ns + self._slot_length_ns
        if not any(len(recording.headers(slot_ns, end_ns)) for recording in recordings):
            return NO_SIGNATURE
        # The grid is wider than the slot, and the records in its pads shape the result too.
        grid = self.recipe.grid(slot_ns)
        records = [recording.signature(grid.start_ns, grid.end_ns) for recording in recordings]
        digest = hashlib.sha256(repr((inputs.epochs, records)).encode()).digest()
        return int.from_bytes(digest[:_SIGNATURE_BYTES]) | 1

    def why_left_out(self, slot_ns: int) -> str | None:
        """Why the station has no signature in a slot, unless it simply has no data."""
        if not self._has_files(slot_ns):
            return None
        inputs = self._inputs(slot_ns)
        if not inputs.epochs:
            return "no metadata for its channels at this time"
        errors = (error for recording in inputs.recordings.values() for error in recording.errors)
        return next(errors, None)

    def prepare(self, slot_ns: int) -> Prepared:
        """Decode, screen, resample, normalise and whiten a slot. A failure becomes its note."""
        inputs = self._inputs(slot_ns)
        try:
            motion, notes = self._prepared_motion(slot_ns, inputs)
        except MemoryError:
            raise  # That is the machine's fault, and the slot must be tried again.
        except Exception as error:  # noqa: BLE001  One bad station never stops the network.
            log.warning("%s could not be prepared: %r", self.station.code, error)
            return Prepared(None, inputs.sensor, 0.0, f"could not be prepared: {error!r}")
        used_s = np.array([np.count_nonzero(row) for row in motion.valid]) / self.recipe.rate_hz
        notes += self._notes_on_shortfall(used_s)
        distinct_notes = dict.fromkeys(notes)
        return Prepared(
            motion=motion if used_s.any() else None,
            sensor=inputs.sensor,
            used_s=float(used_s[0]),
            note="; ".join(distinct_notes) or None,
        )

    def _prepared_motion(self, slot_ns: int, inputs: _Inputs) -> tuple[Motion, list[str]]:
        """The motion, and notes on what was wrong with its records."""
        recipe = self.recipe
        grid = recipe.grid(slot_ns)
        runs = {}
        notes = []
        for channel, recording in inputs.recordings.items():
            decoded = recording.read(grid.start_ns, grid.end_ns)
            screened = screen(decoded.pieces)
            runs[channel] = screened.runs
            if decoded.corrupt:
                notes.append(f"{decoded.corrupt} corrupt records")
            if screened.flat_s:
                notes.append("constant counts")
            if screened.spike_s:
                notes.append("spike")
        motion = ground_motion(runs, inputs.epochs, grid, recipe.band_s, recipe.horizontals)
        return prepare(motion, recipe), notes

    def _notes_on_shortfall(self, used_s: Array) -> list[str]:
        """`used_s` is for the vertical, and then for the horizontals, which are alike in it."""
        notes = []
        slot_s = self.recipe.slot_s
        if used_s[0] < _UNREMARKED_SHARE * slot_s:
            notes.append(f"{1 - used_s[0] / slot_s:.0%} missing or unusable")
        if self.recipe.horizontals and not used_s[1]:
            notes.append("no usable pair of horizontals")
        return notes

    def _has_files(self, slot_ns: int) -> bool:
        """Whether the index has anything of the station in the slot. No file is opened."""
        end_ns = slot_ns + self._slot_length_ns
        return any(
            held.start_ns < end_ns and held.end_ns > slot_ns
            for files in self.station.files.values()
            for held in files
        )

    def _inputs(self, slot_ns: int) -> _Inputs:
        grid = self.recipe.grid(slot_ns)
        sensor, epochs = self.station.sensor_at(grid.start_ns, grid.end_ns)
        verticals = [epoch for epoch in epochs if epoch.is_vertical]
        # A sensor without a vertical keeps its channels, so that its coverage tells of the lack.
        if verticals and not self.recipe.horizontals:
            epochs = verticals
        channels = sorted({epoch.channel for epoch in epochs})
        return _Inputs(sensor, epochs, {channel: self._recording(channel) for channel in channels})

    def _recording(self, channel: str) -> Recording:
        if channel not in self._recordings:
            paths = sorted({held.path for held in self.station.files.get(channel, ())})
            self._recordings[channel] = Recording(channel, paths, *self._padded_span_ns)
        return self._recordings[channel]
