"""Index and decode miniSEED 2 and 3, keeping each record's own stamp."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pymseed
from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from noisemon.formats.headers import fixed_length_headers
from noisemon.formats.records import HEADER, LOCKED, NO_QUALITY, QUESTIONABLE, RecordIndex
from noisemon.science.arrays import Array
from noisemon.science.runs import Run
from noisemon.times import LATEST, SECOND

MAX_RECORD_BYTES = 2**20
_TEXT_ENCODING = 0


def looks_like_miniseed(head: bytes) -> bool:
    return head[:3] == b"MS\x03" or (
        len(head) >= 48 and head[6:7] in b"DRQM" and not head[:6].strip(b"0123456789 \0")
    )


def channel_of(record: MS3Record) -> str:
    return ".".join(pymseed.sourceid2nslc(record.sourceid))


def timing_of(record: MS3Record) -> tuple[int, int]:
    """The timing quality in percent, or NO_QUALITY, and the flags."""
    quality = record.get_extra_header("/FDSN/Time/Quality") if record.extralength else None
    stated = isinstance(quality, int | float) and 0 <= quality <= 100
    return int(quality or 0) if stated else NO_QUALITY, record.flags & (LOCKED | QUESTIONABLE)


def holds_samples(record: MS3Record) -> bool:
    """False for logs and empty records, and for rates and dates that no instrument has."""
    return (
        record.samplecnt > 0
        and record.encoding != _TEXT_ENCODING
        and 1e-4 <= record.samprate <= 1e6
        and abs(record.starttime) + record.samplecnt / record.samprate * SECOND < 2 * LATEST - 1e18
    )


def split_records(content: bytes) -> Iterator[tuple[int, MS3Record]]:
    """Each readable record with its offset. Damaged bytes are stepped over."""
    view, offset = memoryview(content), 0
    while offset <= len(content) - 40:
        try:
            if looks_like_miniseed(content[offset : offset + 48]):
                record = MS3Record.parse(view[offset : offset + MAX_RECORD_BYTES])
                yield offset, record
                offset += record.reclen
                continue
        except (MiniSEEDError, ValueError):
            pass
        aligned = offset // 64 * 64 + 64
        version_3 = content.find(b"MS\x03", offset + 1, aligned + 2)
        offset = aligned if version_3 < 0 else version_3


def index_records(content: bytes) -> RecordIndex:
    """The headers of the records that hold samples."""
    index = fixed_length_headers(content)
    if index is not None:
        return index
    rows, channels, end = [], dict[str, int](), 0
    for offset, record in split_records(content):
        end = offset + record.reclen
        try:
            if holds_samples(record):
                channel = channels.setdefault(channel_of(record), len(channels))
                tag = zlib.crc32(content[offset + 48 : end])
                timing = record.starttime, record.samplecnt, record.samprate, *timing_of(record)
                rows.append((offset, record.reclen, channel, *timing, tag))
        except (MiniSEEDError, ValueError):
            continue
    return RecordIndex(list(channels), np.array(rows, HEADER), end)


@dataclass(frozen=True)
class Decoded:
    pieces: list[Run]
    corrupt: int = 0


def decode(content: bytes, headers: Array) -> Decoded:
    """Samples of one channel's records, whose headers are sorted by time.

    Records that follow on from each other are decoded in one call. If that call complains, they
    are decoded one by one and the bad ones are counted.
    """
    ends = headers["start_ns"] + headers["samples"] / headers["rate_hz"] * SECOND
    tears = np.abs(headers["start_ns"][1:] - ends[:-1]) / SECOND * headers["rate_hz"][1:]
    breaks = np.flatnonzero((tears > 0.45) | (np.diff(headers["rate_hz"]) != 0)) + 1
    pieces, corrupt = [], 0
    for group in np.split(headers, breaks) if len(headers) else []:
        if whole := _decode_together(content, group):
            pieces.append(whole)
            continue
        singles = [_decode_together(content, group[k : k + 1]) for k in range(len(group))]
        pieces += [single for single in singles if single]
        corrupt += singles.count(None)
    return Decoded(pieces, corrupt)


def _decode_together(content: bytes, group: Array) -> Run | None:
    starts, stops, view = group["offset"], group["offset"] + group["length"], memoryview(content)
    buffer: Any = view[starts[0] : stops[-1]]
    if not np.array_equal(starts[1:], stops[:-1]):
        buffer = b"".join(view[a:b] for a, b in zip(starts.tolist(), stops.tolist(), strict=True))
    try:
        with MS3TraceList.from_buffer(buffer, unpack_data=True) as traces:
            complaints = [m for m in pymseed.get_error_messages() if "integrity" in m.lower()]
            segments = [segment for trace in traces for segment in trace]
            if complaints or len(segments) != 1 or segments[0].sampletype == "t":
                return None
            samples = segments[0].take_np_datasamples()
    except (MiniSEEDError, ValueError):
        return None
    counts = group["samples"].astype(np.int64)
    if len(samples) != counts.sum():
        return None
    knots = np.cumsum(counts) - counts
    return Run(samples, float(group["rate_hz"][0]), knots, group["start_ns"].copy())


def pack(
    channel: str,
    samples: Array,
    rate_hz: float,
    start_ns: int,
    record_bytes: int = 512,
    version: int = 2,
    quality: int | None = None,
    flags: int = 0,
) -> list[bytes]:
    """Records that hold the samples exactly: Steim-2 for integers that fit it."""
    record = MS3Record()
    record.sourceid = pymseed.nslc2sourceid(*channel.split("."))
    record.formatversion, record.reclen, record.flags = version, record_bytes, flags
    record.samprate, record.starttime, record.pubversion = rate_hz, start_ns, 2
    if quality is not None:
        record.set_extra_header("/FDSN/Time/Quality", quality)
    encodings = pymseed.DataEncoding
    if samples.dtype.kind != "f":
        small = np.abs(samples.astype(np.int64)).max(initial=0) < 2**28
        record.encoding = encodings.STEIM2 if small else encodings.INT32
        return list(record.generate(np.ascontiguousarray(samples, np.int32), "i"))
    single = samples.dtype == np.float32
    record.encoding = encodings.FLOAT32 if single else encodings.FLOAT64
    return list(record.generate(np.ascontiguousarray(samples), "f" if single else "d"))
