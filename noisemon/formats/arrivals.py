"""Sort the records that a server sends into those to archive and those to set aside."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

import pymseed
from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from noisemon.formats import miniseed
from noisemon.formats.records import NO_QUALITY, ends_ns
from noisemon.formats.sds import is_storable


class Arrival(NamedTuple):
    """Records that are "empty" have no samples; logs are among them."""

    kind: Literal["data", "empty", "corrupt"]
    channel: str = ""
    start_ns: int = 0
    end_ns: int = 0
    rate_hz: float = 0.0
    quality: int = NO_QUALITY
    flags: int = 0


def inspect(records: Sequence[bytes]) -> list[Arrival]:
    """A batch is checked in a few calls. If that fails it is halved, down to single records."""
    if len(records) == 1:
        return _inspect_together(records) or [_diagnose(records[0])]
    half = len(records) // 2
    return _inspect_together(records) or (
        inspect(records[:half]) + inspect(records[half:]) if half else []
    )


def _inspect_together(records: Sequence[bytes]) -> list[Arrival]:
    content = b"".join(records)
    index = miniseed.index_records(content)
    headers, channels = index.headers, index.channels
    if headers["length"].tolist() != list(map(len, records)) or not all(map(is_storable, channels)):
        return []
    try:
        with MS3TraceList.from_buffer(content, unpack_data=True) as traces:
            if any("integrity" in message.lower() for message in pymseed.get_error_messages()):
                return []
            if sum(s.numsamples for trace in traces for s in trace) != headers["samples"].sum():
                return []
    except (MiniSEEDError, ValueError):
        return []
    fields = headers[["channel", "start_ns", "rate_hz", "quality", "flags"]].tolist()
    return [
        Arrival("data", channels[number], start_ns, end_ns, rate_hz, quality, flags)
        for (number, start_ns, rate_hz, quality, flags), end_ns in zip(
            fields, ends_ns(headers).tolist(), strict=True
        )
    ]


def _diagnose(content: bytes) -> Arrival:
    try:
        record = MS3Record.parse(content)
        channel = miniseed.channel_of(record)
    except (MiniSEEDError, ValueError):
        return Arrival("corrupt")
    if not is_storable(channel):
        return Arrival("corrupt")
    empty = record.samplecnt == 0 or record.samprate == 0 or record.encoding == 0
    return Arrival("empty" if empty else "corrupt", channel)


def as_version_2(content: bytes) -> bytes:
    """A miniSEED 3 record's samples and timing in miniSEED 2, whose stamps hold microseconds."""
    record = MS3Record.parse(content, unpack_data=True)
    quality, flags = miniseed.timing_of(record)
    timing = record.samprate, record.starttime
    stated = None if quality == NO_QUALITY else quality
    samples = record.np_datasamples
    return b"".join(
        miniseed.pack(miniseed.channel_of(record), samples, *timing, 512, 2, stated, flags)
    )
