"""Read a channel from any waveform files: miniSEED natively, the rest through ObsPy."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np

from noisemon.errors import InputError
from noisemon.formats import miniseed
from noisemon.formats.index_cache import FileVersion, IndexCache
from noisemon.formats.miniseed import Decoded
from noisemon.formats.obspy_traces import are_traces, index_traces, runs_of_traces
from noisemon.formats.records import HEADER, RecordIndex, ends_ns
from noisemon.science.arrays import Array
from noisemon.science.runs import join
from noisemon.times import DAY

_GIGABYTE = 2**30

MAX_WAVEFORM_BYTES = 4 * _GIGABYTE
"""A file is read into memory whole to be indexed, so its size needs a bound."""

_INDEX_CACHE_BYTES = 64 * 2**20
"""Room for the headers of over a million records. It trades memory against indexing again."""

_indexes = IndexCache(_INDEX_CACHE_BYTES)


@dataclass(frozen=True)
class Span:
    """A file holds data of the channel between these times, perhaps with gaps."""

    path: str
    channel: str
    start_ns: int
    end_ns: int


def index_file(path: Path) -> RecordIndex:
    """The headers of a waveform file, which are shared and must not be changed.

    Raises InputError for a file that holds no waveforms, and OSError for an unreadable one.
    """
    version = FileVersion.of(path)
    if version.size_bytes > MAX_WAVEFORM_BYTES:
        raise InputError(f"{path}: larger than the limit of {MAX_WAVEFORM_BYTES // _GIGABYTE} GB")
    index = _indexes.get(version)
    if index is None:
        index = _read_index(version)
    _indexes.keep(version, index)
    return index


def _read_index(version: FileVersion) -> RecordIndex:
    content = version.path.read_bytes()
    if not content or miniseed.looks_like_miniseed(content):
        return miniseed.index_records(content)
    try:
        return index_traces(version)
    except InputError:
        # It may still be miniSEED, of which the first record is damaged.
        index = miniseed.index_records(content)
        if not len(index.headers):
            raise
        return index


def spans_of(path: Path, index: RecordIndex) -> Iterator[Span]:
    """One span per channel, and another after each gap of over a day."""
    for channel in set(index.channels):
        headers = index.of(channel)
        if not len(headers):
            continue
        order = np.argsort(headers["start_ns"], kind="stable")
        starts_ns = headers["start_ns"][order]
        # Records can overlap, so a gap counts from the latest end so far.
        reached_ns = np.maximum.accumulate(ends_ns(headers)[order])
        after_gaps = np.flatnonzero(starts_ns[1:] - reached_ns[:-1] > DAY) + 1
        for first, stop in pairwise([0, *after_gaps, len(headers)]):
            yield Span(str(path), channel, int(starts_ns[first]), int(reached_ns[stop - 1]))


class Recording:
    """One channel's records within a span of time, from any number of files.

    Records are sorted and repeats are dropped, so their order in the files does not matter.
    A file that cannot be read is noted in `errors`, and the others are used.
    """

    def __init__(self, channel: str, paths: Sequence[str], start_ns: int, end_ns: int) -> None:
        self.channel = channel
        self.paths = [Path(path) for path in paths]
        self.errors: list[str] = []
        parts = []
        for file_number, path in enumerate(self.paths):
            try:
                headers = index_file(path).of(channel)
            except (OSError, InputError) as error:
                self.errors.append(str(error))
                continue
            part = headers[(headers["start_ns"] < end_ns) & (ends_ns(headers) > start_ns)]
            # There is only one channel here, so that field is free to say which file it is.
            part["channel"] = file_number
            parts.append(part)
        self._headers = _sorted_without_repeats(_concatenated(parts))
        self._ends_ns = ends_ns(self._headers)

    def headers(self, start_ns: int, end_ns: int) -> Array:
        """The headers of the records that overlap the span. Their `channel` indexes `paths`."""
        overlaps = (self._headers["start_ns"] < end_ns) & (self._ends_ns > start_ns)
        return self._headers if overlaps.all() else self._headers[overlaps]

    def signature(self, start_ns: int, end_ns: int) -> bytes:
        """A digest that changes when the span's records do. It is empty if there are none."""
        headers = self.headers(start_ns, end_ns)
        if not len(headers):
            return b""
        fields = [headers[name].tobytes() for name in ("start_ns", "samples", "tag")]
        return hashlib.sha256(b"".join(fields)).digest()

    def read(self, start_ns: int, end_ns: int) -> Decoded:
        """The span's unbroken runs, and the number of records that would not decode."""
        headers = self.headers(start_ns, end_ns)
        pieces = []
        corrupt = 0
        for file_number, path in enumerate(self.paths):
            in_file = headers[headers["channel"] == file_number]
            if len(in_file):
                decoded = _decode_file(path, in_file)
                pieces += decoded.pieces
                corrupt += decoded.corrupt
        runs = [run.between(start_ns, end_ns) for run in join(pieces)]
        return Decoded([run for run in runs if len(run.samples)], corrupt)

    def records(self, start_ns: int, end_ns: int) -> Iterator[tuple[int, bytes]]:
        """The stamp and bytes of each record that begins in the span. Other formats are packed."""
        headers = self.headers(start_ns, end_ns)
        begins_in_span = headers["start_ns"] >= start_ns
        for file_number, path in enumerate(self.paths):
            in_file = headers[(headers["channel"] == file_number) & begins_in_span]
            if not len(in_file):
                continue
            if are_traces(in_file):
                content = self._packed_traces(path, in_file)
                in_file = miniseed.index_records(content).headers
            else:
                content = path.read_bytes()
            for stamp_ns, offset, length in in_file[["start_ns", "offset", "length"]].tolist():
                yield stamp_ns, content[offset : offset + length]

    def _packed_traces(self, path: Path, headers: Array) -> bytes:
        """The traces of a file in another format, as miniSEED."""
        records = []
        for run in runs_of_traces(FileVersion.of(path), headers):
            records += miniseed.pack(self.channel, run.samples, run.rate_hz, run.start_ns)
        return b"".join(records)


def _concatenated(parts: list[Array]) -> Array:
    """Any number of arrays of headers as one. A single one, the usual case, is not copied."""
    if len(parts) == 1:
        return parts[0]
    return np.concatenate([np.empty(0, HEADER), *parts])


def _sorted_without_repeats(headers: Array) -> Array:
    """By start, then the longest first, then by tag: an order that no order of arrival alters."""
    if (np.diff(headers["start_ns"]) > 0).all():
        return headers
    order = np.lexsort((headers["tag"], -headers["samples"], headers["start_ns"]))
    headers = headers[order]
    repeats_previous = np.diff(headers["start_ns"]) == 0
    repeats_previous &= np.diff(headers["samples"]) == 0
    repeats_previous &= headers["tag"][1:] == headers["tag"][:-1]
    return np.asarray(headers[np.append(True, ~repeats_previous)])


def _decode_file(path: Path, headers: Array) -> Decoded:
    """Read only the stretch that holds the records. `headers` must be a copy, for it is changed."""
    if are_traces(headers):
        return Decoded(runs_of_traces(FileVersion.of(path), headers))
    first_byte = int(headers["offset"].min())
    headers["offset"] -= first_byte
    stretch_bytes = int((headers["offset"] + headers["length"]).max())
    with path.open("rb") as file:
        file.seek(first_byte)
        content = file.read(stretch_bytes)
    return miniseed.decode(content, headers)
