"""The packets that the replay server holds, in the order in which it releases them."""

import logging
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.miniseed import index_records
from noisemon.formats.records import ends_ns
from noisemon.formats.waveforms import Recording, index_file
from noisemon.science.arrays import Array
from noisemon.times import EARLIEST, LATEST

log = logging.getLogger(__name__)

_PACKET = np.dtype(
    [(name, np.int64) for name in ("source", "offset", "length", "channel", "start_ns", "end_ns")]
)


class Ring:
    """Only headers are kept in memory. Each source is a file, or bytes."""

    def __init__(self) -> None:
        self.channels: list[str] = []
        self.packets: Array = np.empty(0, _PACKET)
        self._sources: list[Path | bytes] = []
        self._numbers: dict[str, int] = {}

    @classmethod
    def of_files(cls, path: Path) -> "Ring":
        """The records of a file or folder, in the order in which they were completed."""
        ring, parts = cls(), []
        for file in sorted(p for p in path.rglob("*") if p.is_file()) if path.is_dir() else [path]:
            try:
                parts.append(ring._add_file(file))
            except InputError as error:
                log.debug("skipped %s", error)
        if not sum(map(len, parts)):
            raise InputError(f"{path}: no waveforms to replay")
        packets = np.concatenate(parts)
        ring.packets = packets[np.argsort(packets["end_ns"], kind="stable")]
        return ring

    @classmethod
    def of_records(cls, records: Sequence[bytes]) -> "Ring":
        """In the order given. A record without a usable header passes for the one before it."""
        ring, rows, about = cls(), [], (0, 0, 0)
        for number, content in enumerate(records):
            index = index_records(content)
            if len(index.headers):
                times = int(index.headers["start_ns"][0]), int(ends_ns(index.headers)[0])
                about = ring._number(index.channels[0]), *times
            rows.append((number, 0, len(content), *about))
        ring._sources, ring.packets = list(records), np.array(rows, _PACKET)
        return ring

    def _number(self, channel: str) -> int:
        if channel not in self._numbers:
            self._numbers[channel] = len(self.channels)
            self.channels.append(channel)
        return self._numbers[channel]

    def _add_file(self, file: Path) -> Array:
        index = index_file(file)
        content: Path | bytes = file
        if len(index.headers) and not index.headers["length"].any():  # not miniSEED
            recordings = (Recording(c, [str(file)], EARLIEST, LATEST) for c in index.channels)
            content = b"".join(r for each in recordings for _, r in each.records(EARLIEST, LATEST))
            index = index_records(content)
        packets = np.empty(len(index.headers), _PACKET)
        for name in ("offset", "length", "start_ns"):
            packets[name] = index.headers[name]
        numbers = np.array([self._number(channel) for channel in index.channels], np.int64)
        packets["channel"], packets["end_ns"] = (
            numbers[index.headers["channel"]],
            ends_ns(index.headers),
        )
        packets["source"] = len(self._sources)
        self._sources.append(content)
        return packets

    def read(self, packets: Array) -> list[bytes]:
        records = [b""] * len(packets)
        places: dict[int, list[tuple[int, int, int]]] = {}
        for k, (source, offset, length) in enumerate(
            packets[["source", "offset", "length"]].tolist()
        ):
            places.setdefault(source, []).append((k, offset, length))
        for number, wanted in places.items():
            content, first = self._sources[number], 0
            if isinstance(content, Path):
                first, stop = min(at for _, at, _ in wanted), max(at + n for _, at, n in wanted)
                with content.open("rb") as file:
                    file.seek(first)
                    content = file.read(stop - first)
            for k, offset, length in wanted:
                records[k] = content[offset - first : offset - first + length]
        return records
