"""Read a channel from any waveform files: miniSEED natively, the rest through ObsPy."""

import hashlib
import threading
import warnings
import zlib
from collections import OrderedDict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from noisemon.errors import InputError
from noisemon.formats import miniseed
from noisemon.formats.records import HEADER, NO_QUALITY, RecordIndex, ends_ns
from noisemon.science.arrays import Array
from noisemon.science.runs import Run, join
from noisemon.times import DAY

MAX_WAVEFORM_BYTES = 4 * 2**30
_INDEX_BYTES = 64 * 2**20
_NOT_MINISEED = 0
"""The record length given to a trace of another format, whose offset is its number in the file."""


@dataclass(frozen=True)
class Span:
    """A file holds data of the channel between these times, perhaps with gaps."""

    path: str
    channel: str
    start_ns: int
    end_ns: int


def index_file(path: Path) -> RecordIndex:
    """Raises InputError for a file that holds no waveforms, and OSError for an unreadable one."""
    status = path.stat()
    if status.st_size > MAX_WAVEFORM_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_WAVEFORM_BYTES // 2**30} GB")
    return _indexes.of(path, status.st_size, status.st_mtime_ns)


class _Indexes:
    """The latest files' indexes, since each day's file serves several tasks."""

    def __init__(self) -> None:
        self._kept: OrderedDict[Path, tuple[tuple[int, int], RecordIndex]] = OrderedDict()
        self._bytes, self._lock = 0, threading.Lock()

    def of(self, path: Path, size: int, modified_ns: int) -> RecordIndex:
        stamp, index = self._kept.get(path, (None, None))
        if index is None or stamp != (size, modified_ns):
            index = _index(path, size, modified_ns)
        with self._lock:
            if path in self._kept:
                self._bytes -= _weight(self._kept.pop(path)[1])
            self._kept[path] = (size, modified_ns), index
            self._bytes += _weight(index)
            while self._bytes > _INDEX_BYTES and len(self._kept) > 1:
                self._bytes -= _weight(self._kept.popitem(last=False)[1][1])
        return index


def _weight(index: RecordIndex) -> int:
    return int(index.headers.nbytes) + 2**14


_indexes = _Indexes()


def _index(path: Path, size: int, modified_ns: int) -> RecordIndex:
    content = path.read_bytes()
    if content and not miniseed.looks_like_miniseed(content[:48]):
        try:
            return _index_traces(_traces(path, size, modified_ns), size)
        except InputError:
            index = miniseed.index_records(content)  # its first record may be damaged
            if not len(index.headers):
                raise
            return index
    return miniseed.index_records(content)


@lru_cache(maxsize=64)
def _traces(path: Path, size: int, modified_ns: int) -> Any:
    import obspy
    from obspy.core.util.base import ENTRY_POINTS, buffered_load_entry_point

    # ObsPy's own detection would also try to unpickle the file.
    for name, entry in ENTRY_POINTS["waveform"].items():
        if name not in ("SAC", "SACXY", "GSE2", "SEISAN", "GCF", "SH_ASC", "SLIST", "TSPAIR"):
            continue
        try:
            is_format = buffered_load_entry_point(
                entry.dist.name, f"obspy.plugin.waveform.{name}", "isFormat"
            )
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                if is_format(str(path)):
                    with path.open("rb") as file:
                        return obspy.read(file, format=name)
        except Exception as error:  # noqa: BLE001  ObsPy's readers raise many types
            raise InputError(f"{path}: not readable as {name} ({error})") from None
    raise InputError(f"{path}: not a waveform file")


def _index_traces(traces: Any, size: int) -> RecordIndex:
    channels = sorted({trace.id.upper() for trace in traces})
    rows = [
        (
            *(number, _NOT_MINISEED, channels.index(trace.id.upper())),
            *(trace.stats.starttime.ns, trace.stats.npts, trace.stats.sampling_rate),
            *(NO_QUALITY, 0, zlib.crc32(trace.data.tobytes())),
        )
        for number, trace in enumerate(traces)
        if trace.stats.npts and trace.stats.sampling_rate > 0
    ]
    return RecordIndex(channels, np.array(rows, HEADER), size)


def spans_of(path: Path, index: RecordIndex) -> Iterator[Span]:
    """One span per channel, and another after each gap of over a day."""
    for channel in set(index.channels):
        headers = index.of(channel)
        order = np.argsort(headers["start_ns"], kind="stable")
        starts, ends = headers["start_ns"][order], np.maximum.accumulate(ends_ns(headers)[order])
        cuts = np.flatnonzero(starts[1:] - ends[:-1] > DAY) + 1
        for first, stop in zip([0, *cuts], [*cuts, len(starts)], strict=True):
            if stop > first:
                yield Span(str(path), channel, int(starts[first]), int(ends[stop - 1]))


class Recording:
    """One channel's records within a span of time, from any number of files.

    Records are sorted and repeats are dropped, so their order in the files does not matter.
    A file that cannot be read is noted in `errors`, and the others are used.
    """

    def __init__(self, channel: str, paths: Sequence[str], start_ns: int, end_ns: int) -> None:
        self.channel, self.paths = channel, [Path(path) for path in paths]
        self.errors: list[str] = []
        parts = [np.empty(0, HEADER)]
        for number, path in enumerate(self.paths):
            try:
                headers = index_file(path).of(channel)
            except (OSError, InputError) as error:
                self.errors.append(str(error))
                continue
            parts.append(headers[(headers["start_ns"] < end_ns) & (ends_ns(headers) > start_ns)])
            parts[-1]["channel"] = number  # from here on, which file
        self._headers = _in_order(parts[1] if len(parts) == 2 else np.concatenate(parts))
        self._ends_ns = ends_ns(self._headers)

    def headers(self, start_ns: int, end_ns: int) -> Array:
        """Those of the records that overlap the span."""
        inside = (self._headers["start_ns"] < end_ns) & (self._ends_ns > start_ns)
        return self._headers if inside.all() else self._headers[inside]

    def signature(self, start_ns: int, end_ns: int) -> bytes:
        """Changes when the span's records do. It is empty if there are none."""
        headers = self.headers(start_ns, end_ns)
        fields = (headers[name].tobytes() for name in ("start_ns", "samples", "tag"))
        return hashlib.sha256(b"".join(fields)).digest() if len(headers) else b""

    def read(self, start_ns: int, end_ns: int) -> miniseed.Decoded:
        """The span's unbroken runs, and the number of records that would not decode."""
        headers = self.headers(start_ns, end_ns)
        pieces, corrupt = [], 0
        for number, path in enumerate(self.paths):
            if len(own := headers[headers["channel"] == number]):
                decoded = _decode(path, own)
                pieces += decoded.pieces
                corrupt += decoded.corrupt
        runs = [run.between(start_ns, end_ns) for run in join(pieces)]
        return miniseed.Decoded([run for run in runs if len(run.samples)], corrupt)

    def records(self, start_ns: int, end_ns: int) -> Iterator[tuple[int, bytes]]:
        """The stamp and bytes of each record that begins in the span. Other formats are packed."""
        headers = self.headers(start_ns, end_ns)
        for number, path in enumerate(self.paths):
            own = headers[(headers["channel"] == number) & (headers["start_ns"] >= start_ns)]
            content = path.read_bytes() if len(own) else b""
            if len(own) and own["length"][0] == _NOT_MINISEED:
                content = b"".join(
                    b"".join(miniseed.pack(self.channel, run.samples, run.rate_hz, run.start_ns))
                    for run in _decode(path, own).pieces
                )
                own = miniseed.index_records(content).headers
            for stamp_ns, at, length in own[["start_ns", "offset", "length"]].tolist():
                yield stamp_ns, content[at : at + length]


def _in_order(headers: Array) -> Array:
    if (np.diff(headers["start_ns"]) > 0).all():
        return headers
    headers = headers[np.lexsort((headers["tag"], -headers["samples"], headers["start_ns"]))]
    repeated = np.diff(headers["start_ns"]) == 0
    repeated &= (np.diff(headers["samples"]) == 0) & (headers["tag"][1:] == headers["tag"][:-1])
    return np.asarray(headers[np.append(True, ~repeated)])


def _decode(path: Path, headers: Array) -> miniseed.Decoded:
    """`headers` is a copy, and its offsets are changed."""
    if headers["length"][0] == _NOT_MINISEED:
        status = path.stat()
        traces = _traces(path, status.st_size, status.st_mtime_ns)
        return miniseed.Decoded(
            [
                Run.uniform(traces[int(h["offset"])].data, float(h["rate_hz"]), int(h["start_ns"]))
                for h in headers
            ]
        )
    first = int(headers["offset"].min())
    headers["offset"] -= first
    with path.open("rb") as file:
        file.seek(first)
        content = file.read(int((headers["offset"] + headers["length"]).max()))
    return miniseed.decode(content, headers)
