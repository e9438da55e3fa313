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

PACKET = np.dtype(
    [
        ("source", np.int64),  # The number of the file, or of the bytes, that hold the record.
        ("offset", np.int64),  # Where the record starts there, in bytes.
        ("length", np.int64),
        ("channel", np.int64),  # An index into the ring's channels.
        ("start_ns", np.int64),
        ("end_ns", np.int64),
    ]
)


class Ring:
    """An index of miniSEED records. Those in files stay there until they are read."""

    def __init__(self) -> None:
        """An empty ring. `of_files` and `of_records` make full ones."""
        self.channels: list[str] = []
        self.packets: Array = np.empty(0, PACKET)
        self._sources: list[Path | bytes] = []
        self._channel_numbers: dict[str, int] = {}

    @classmethod
    def of_files(cls, path: Path) -> "Ring":
        """The records of a file or folder, in the order in which they were completed.

        Files that hold no waveforms are skipped. Raises InputError if none holds any.
        """
        ring = cls()
        packets_by_file = []
        for file in _files_at(path):
            try:
                packets_by_file.append(ring._add_file(file))
            except InputError as error:
                log.debug("skipped %s", error)
        if not any(len(packets) for packets in packets_by_file):
            raise InputError(f"{path}: no waveforms to replay")
        packets = np.concatenate(packets_by_file)
        ring.packets = packets[np.argsort(packets["end_ns"], kind="stable")]
        return ring

    @classmethod
    def of_records(cls, records: Sequence[bytes]) -> "Ring":
        """The records in the order given. One without a usable header passes for the one before."""
        ring = cls()
        rows = []
        channel = 0
        start_ns = 0
        end_ns = 0
        for source, record in enumerate(records):
            index = index_records(record)
            if len(index.headers):
                channel = ring._channel_number(index.channels[0])
                start_ns = int(index.headers["start_ns"][0])
                end_ns = int(ends_ns(index.headers)[0])
            rows.append((source, 0, len(record), channel, start_ns, end_ns))
        ring._sources = list(records)
        ring.packets = np.array(rows, PACKET)
        return ring

    def read(self, packets: Array) -> list[bytes]:
        """The records of some of the ring's packets, in their order. Each file is read once."""
        offsets = packets["offset"].tolist()
        stops = (packets["offset"] + packets["length"]).tolist()
        rows_by_source: dict[int, list[int]] = {}
        for row, source in enumerate(packets["source"].tolist()):
            rows_by_source.setdefault(source, []).append(row)

        records = [b""] * len(packets)
        for source, rows in rows_by_source.items():
            first = min(offsets[row] for row in rows)
            stop = max(stops[row] for row in rows)
            content = self._read_span(source, first, stop)
            for row in rows:
                records[row] = content[offsets[row] - first : stops[row] - first]
        return records

    def _read_span(self, source: int, first: int, stop: int) -> bytes:
        content = self._sources[source]
        if not isinstance(content, Path):
            return content[first:stop]
        with content.open("rb") as file:
            file.seek(first)
            return file.read(stop - first)

    def _channel_number(self, channel: str) -> int:
        """The channel's index in `channels`, to which it is added if it is new."""
        if channel not in self._channel_numbers:
            self._channel_numbers[channel] = len(self.channels)
            self.channels.append(channel)
        return self._channel_numbers[channel]

    def _add_file(self, file: Path) -> Array:
        """Take the file as a source, and return its packets."""
        index = index_file(file)
        source: Path | bytes = file
        # Other formats than miniSEED have no records, so their index gives no lengths.
        if len(index.headers) and not index.headers["length"].any():
            source = _as_miniseed(file, index.channels)
            index = index_records(source)
        numbers = np.array([self._channel_number(name) for name in index.channels], np.int64)
        packets = np.empty(len(index.headers), PACKET)
        packets["source"] = len(self._sources)
        packets["offset"] = index.headers["offset"]
        packets["length"] = index.headers["length"]
        packets["channel"] = numbers[index.headers["channel"]]
        packets["start_ns"] = index.headers["start_ns"]
        packets["end_ns"] = ends_ns(index.headers)
        self._sources.append(source)
        return packets


def _files_at(path: Path) -> list[Path]:
    """The file itself, or all files under the folder."""
    if not path.is_dir():
        return [path]
    return sorted(entry for entry in path.rglob("*") if entry.is_file())


def _as_miniseed(file: Path, channels: Sequence[str]) -> bytes:
    """The waveforms of a file in another format, such as SAC, packed into records."""
    records: list[bytes] = []
    for channel in channels:
        recording = Recording(channel, [str(file)], EARLIEST, LATEST)
        records.extend(record for _, record in recording.records(EARLIEST, LATEST))
    return b"".join(records)
