"""Index, decode and pack miniSEED 2 and 3, keeping each record's own stamp."""

import zlib
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pymseed
from pymseed import DataEncoding, MiniSEEDError, MS3Record, MS3TraceList

from noisemon.formats.headers import fixed_length_headers
from noisemon.formats.miniseed_layout import (
    BEST_TIMING_QUALITY,
    DATA_QUALITY_CODES,
    FIXED_HEADER_BYTES,
    QUALITY_CODE,
    SEQUENCE_CHARACTERS,
    SEQUENCE_NUMBER,
    TEXT_ENCODING,
    TIMING_QUALITY_HEADER,
    VERSION_3_HEADER_BYTES,
    VERSION_3_MARK,
)
from noisemon.formats.records import (
    HEADER,
    LOCKED,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    NO_QUALITY,
    QUESTIONABLE,
    RecordIndex,
)
from noisemon.science.arrays import Array
from noisemon.science.runs import Run
from noisemon.times import LATEST, SECOND

MAX_RECORD_BYTES = 2**20
"""Far above the 512 to 4096 bytes in use. It bounds what a damaged length can make us hold."""

USUAL_RECORD_BYTES = 512
"""The length of record that SeisComP serves."""

_RECORD_ALIGNMENT_BYTES = 64
"""miniSEED 2 lengths are powers of two, from this up in libmseed, so records begin on this grid."""

_MAX_TIME_NS = 2 * LATEST - 1e18
"""Some thirty years short of the largest 64-bit time, which leaves room for arithmetic."""

_MAX_TEAR_SAMPLES = 0.45
"""Safely under the half sample beyond which libmseed no longer joins two records."""

_STEIM2_LIMIT = 2**28
"""Steim-2 holds differences of 30 bits (SEED 2.4, appendix B). Smaller samples always fit."""

_PUBLICATION_VERSION = 2
"""The version that libmseed writes as the quality code D in miniSEED 2."""


def looks_like_miniseed(head: bytes) -> bool:
    """Whether these bytes begin as a data record of either version does."""
    if head.startswith(VERSION_3_MARK):
        return True
    return (
        len(head) >= FIXED_HEADER_BYTES
        and head[QUALITY_CODE.offset] in DATA_QUALITY_CODES
        and not head[SEQUENCE_NUMBER].strip(SEQUENCE_CHARACTERS)
    )


def channel_of(record: MS3Record) -> str:
    """The record's NET.STA.LOC.CHA."""
    return ".".join(pymseed.sourceid2nslc(record.sourceid))


def timing_of(record: MS3Record) -> tuple[int, int]:
    """The timing quality in percent, or NO_QUALITY, and the flags LOCKED and QUESTIONABLE."""
    flags = record.flags & (LOCKED | QUESTIONABLE)
    quality = record.get_extra_header(TIMING_QUALITY_HEADER) if record.extralength else None
    if isinstance(quality, int | float) and 0 <= quality <= BEST_TIMING_QUALITY:
        return int(quality), flags
    return NO_QUALITY, flags


def holds_samples(record: MS3Record) -> bool:
    """False for logs and empty records, and for rates and dates that no instrument has."""
    samples = record.samplecnt
    if samples <= 0 or record.encoding == TEXT_ENCODING:
        return False
    rate_hz = record.samprate
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        return False
    duration_ns = samples / rate_hz * SECOND
    return abs(record.starttime) + duration_ns < _MAX_TIME_NS


def split_records(content: bytes) -> Iterator[tuple[int, MS3Record]]:
    """Each readable record with its offset. Damaged bytes are stepped over."""
    view = memoryview(content)
    last_offset = len(content) - VERSION_3_HEADER_BYTES
    offset = 0
    while offset <= last_offset:
        try:
            if looks_like_miniseed(content[offset : offset + FIXED_HEADER_BYTES]):
                record = MS3Record.parse(view[offset : offset + MAX_RECORD_BYTES])
                yield offset, record
                offset += record.reclen
                continue
        except (MiniSEEDError, ValueError):
            pass
        offset = _next_possible_start(content, offset)


def _next_possible_start(content: bytes, offset: int) -> int:
    """Version 2 records are aligned. Those of version 3 may begin anywhere, but bear a mark."""
    aligned = (offset // _RECORD_ALIGNMENT_BYTES + 1) * _RECORD_ALIGNMENT_BYTES
    marked = content.find(VERSION_3_MARK, offset + 1, aligned + len(VERSION_3_MARK) - 1)
    return aligned if marked < 0 else marked


def index_records(content: bytes) -> RecordIndex:
    """The headers of the records that hold samples."""
    index = fixed_length_headers(content)
    if index is None:
        return _index_one_by_one(content)
    return index


def _index_one_by_one(content: bytes) -> RecordIndex:
    """The slow way, through libmseed, which copes with any mixture of records and damage."""
    rows = []
    channel_numbers: dict[str, int] = {}
    end = 0
    for offset, record in split_records(content):
        length = record.reclen
        end = offset + length
        try:
            if not holds_samples(record):
                continue
            channel = channel_numbers.setdefault(channel_of(record), len(channel_numbers))
            quality, flags = timing_of(record)
            start_ns = record.starttime
            samples = record.samplecnt
            rate_hz = record.samprate
        except (MiniSEEDError, ValueError):
            continue
        tag = zlib.crc32(content[offset + FIXED_HEADER_BYTES : end])
        rows.append((offset, length, channel, start_ns, samples, rate_hz, quality, flags, tag))
    return RecordIndex(list(channel_numbers), np.array(rows, HEADER), end)


@dataclass(frozen=True)
class Decoded:
    """Unbroken runs of samples, and the number of records that would not decode."""

    pieces: list[Run]
    corrupt: int = 0


def decode(content: bytes, headers: Array) -> Decoded:
    """The samples of one channel's records, whose headers are sorted by time.

    Records that follow on from each other are decoded in one call. If that call complains, they
    are decoded one by one and the bad ones are counted.
    """
    pieces = []
    corrupt = 0
    for group in _unbroken_groups(headers):
        whole = _decode_together(content, group)
        if whole is not None:
            pieces.append(whole)
            continue
        for k in range(len(group)):
            single = _decode_together(content, group[k : k + 1])
            if single is None:
                corrupt += 1
            else:
                pieces.append(single)
    return Decoded(pieces, corrupt)


def _unbroken_groups(headers: Array) -> list[Array]:
    """The headers, split at each gap, overlap and change of rate."""
    if not len(headers):
        return []
    starts_ns = headers["start_ns"]
    rates_hz = headers["rate_hz"]
    due_ns = starts_ns + headers["samples"] / rates_hz * SECOND
    tears_s = np.abs(starts_ns[1:] - due_ns[:-1]) / SECOND
    torn = tears_s * rates_hz[1:] > _MAX_TEAR_SAMPLES
    rate_changes = np.diff(rates_hz) != 0
    return np.split(headers, np.flatnonzero(torn | rate_changes) + 1)


def _decode_together(content: bytes, group: Array) -> Run | None:
    """None unless the records give one run, with as many samples as their headers promise."""
    samples = _samples_in(_bytes_of(content, group))
    counts = group["samples"].astype(np.int64)
    if samples is None or len(samples) != counts.sum():
        return None
    first_samples = np.cumsum(counts) - counts
    return Run(samples, float(group["rate_hz"][0]), first_samples, group["start_ns"].copy())


def _bytes_of(content: bytes, group: Array) -> bytes | memoryview:
    """The records end to end. They are not copied if they already lie so."""
    view = memoryview(content)
    starts = group["offset"]
    stops = starts + group["length"]
    if np.array_equal(starts[1:], stops[:-1]):
        return view[starts[0] : stops[-1]]
    extents = zip(starts.tolist(), stops.tolist(), strict=True)
    return b"".join(view[start:stop] for start, stop in extents)


def _samples_in(records: bytes | memoryview) -> Array | None:
    """None unless the records decode soundly into one segment of numbers."""
    try:
        with MS3TraceList.from_buffer(records, unpack_data=True) as traces:
            if integrity_check_failed():
                return None
            segments = [segment for trace in traces for segment in trace]
            if len(segments) != 1 or segments[0].sampletype == "t":  # "t" stands for text
                return None
            samples: Array = segments[0].take_np_datasamples()
    except (MiniSEEDError, ValueError):
        return None
    return samples


def integrity_check_failed() -> bool:
    """Whether the latest decoding met a Steim record that does not end on its stated last sample.

    libmseed returns such samples without raising, and only leaves a message.
    """
    return any("integrity" in message.lower() for message in pymseed.get_error_messages())


def pack(
    channel: str,
    samples: Array,
    rate_hz: float,
    start_ns: int,
    record_bytes: int = USUAL_RECORD_BYTES,
    version: int = 2,
    quality: int | None = None,
    flags: int = 0,
) -> list[bytes]:
    """Records that hold the samples exactly: Steim-2 for integers that fit it.

    `quality` is the timing quality in percent, and `flags` holds LOCKED and QUESTIONABLE.
    """
    record = MS3Record()
    record.sourceid = pymseed.nslc2sourceid(*channel.split("."))
    record.formatversion = version
    record.reclen = record_bytes
    record.flags = flags
    record.samprate = rate_hz
    record.starttime = start_ns
    record.pubversion = _PUBLICATION_VERSION
    if quality is not None:
        record.set_extra_header(TIMING_QUALITY_HEADER, quality)
    return list(_encode(record, samples))


def _encode(template: MS3Record, samples: Array) -> Iterator[bytes]:
    """Records with the template's header, in the smallest encoding that loses nothing."""
    if samples.dtype.kind != "f":
        peak = np.abs(samples.astype(np.int64)).max(initial=0)
        template.encoding = DataEncoding.STEIM2 if peak < _STEIM2_LIMIT else DataEncoding.INT32
        return template.generate(np.ascontiguousarray(samples, np.int32), "i")
    if samples.dtype == np.float32:
        template.encoding = DataEncoding.FLOAT32
        return template.generate(np.ascontiguousarray(samples), "f")
    template.encoding = DataEncoding.FLOAT64
    return template.generate(np.ascontiguousarray(samples), "d")


def repack(
    record: MS3Record, samples: Array, start_ns: int, record_bytes: int, version: int
) -> list[bytes]:
    """Pack the samples under another record's channel, rate, timing quality and flags."""
    quality, flags = timing_of(record)
    return pack(
        channel_of(record),
        samples,
        record.samprate,
        start_ns,
        record_bytes=record_bytes,
        version=version,
        quality=None if quality == NO_QUALITY else quality,
        flags=flags,
    )
