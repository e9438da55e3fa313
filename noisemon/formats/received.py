"""Sort the records that a server sends into those to archive and those to set aside."""

from collections.abc import Sequence
from enum import StrEnum
from typing import NamedTuple

from pymseed import MiniSEEDError, MS3Record, MS3TraceList

from noisemon.formats import miniseed
from noisemon.formats.miniseed_layout import TEXT_ENCODING
from noisemon.formats.records import NO_QUALITY, RecordIndex, ends_ns
from noisemon.formats.sds import is_storable


class RecordKind(StrEnum):
    """What a record turned out to be. An empty one has no samples; logs are among those."""

    DATA = "data"
    EMPTY = "empty"
    CORRUPT = "corrupt"


class ReceivedRecord(NamedTuple):
    """One record as it came from a server.

    The channel is blank if it cannot be read. The fields after it are those of `records.HEADER`,
    and are filled only for data. `end_ns` is when the sample after the last is due.
    """

    kind: RecordKind
    channel: str = ""
    start_ns: int = 0
    end_ns: int = 0
    rate_hz: float = 0.0
    quality: int = NO_QUALITY
    flags: int = 0


def classify_records(records: Sequence[bytes]) -> list[ReceivedRecord]:
    """What each record is, in the same order.

    A batch is checked in a few calls. If that fails it is halved, down to single records.
    """
    if not records:
        return []
    content = b"".join(records)
    index = miniseed.index_records(content)
    if _all_can_be_archived(records, index) and _all_decode(content, index):
        return _data_records(index)
    if len(records) == 1:
        return [_diagnose(records[0])]
    half = len(records) // 2
    return classify_records(records[:half]) + classify_records(records[half:])


def _all_can_be_archived(records: Sequence[bytes], index: RecordIndex) -> bool:
    """Whether each item is exactly one record with samples, whose codes can name a file."""
    if index.headers["length"].tolist() != list(map(len, records)):
        return False
    return all(map(is_storable, index.channels))


def _all_decode(content: bytes, index: RecordIndex) -> bool:
    """Whether the records yield, without complaint, as many samples as their headers promise."""
    try:
        with MS3TraceList.from_buffer(content, unpack_data=True) as traces:
            if miniseed.integrity_check_failed():
                return False
            decoded = sum(segment.numsamples for trace in traces for segment in trace)
    except (MiniSEEDError, ValueError):
        return False
    return bool(decoded == index.headers["samples"].sum())


def _data_records(index: RecordIndex) -> list[ReceivedRecord]:
    rows = index.headers[["channel", "start_ns", "rate_hz", "quality", "flags"]].tolist()
    ends = ends_ns(index.headers).tolist()
    channels = index.channels
    kind = RecordKind.DATA
    return [
        ReceivedRecord(kind, channels[number], start_ns, end_ns, rate_hz, quality, flags)
        for (number, start_ns, rate_hz, quality, flags), end_ns in zip(rows, ends, strict=True)
    ]


def _diagnose(content: bytes) -> ReceivedRecord:
    """Tell whether a record that is not sound data is merely empty."""
    try:
        record = MS3Record.parse(content)
        channel = miniseed.channel_of(record)
    except (MiniSEEDError, ValueError):
        return ReceivedRecord(RecordKind.CORRUPT)
    if not is_storable(channel):
        return ReceivedRecord(RecordKind.CORRUPT)
    if record.samplecnt == 0 or record.samprate == 0 or record.encoding == TEXT_ENCODING:
        return ReceivedRecord(RecordKind.EMPTY, channel)
    return ReceivedRecord(RecordKind.CORRUPT, channel)


def as_version_2(content: bytes) -> bytes:
    """A miniSEED 3 record's samples and timing in miniSEED 2, whose stamps hold microseconds."""
    record = MS3Record.parse(content, unpack_data=True)
    records = miniseed.repack(
        record, record.np_datasamples, record.starttime, miniseed.USUAL_RECORD_BYTES, version=2
    )
    return b"".join(records)
