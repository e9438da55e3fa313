"""All headers of a regular miniSEED 2 file at once.

A day file has thousands of records, and each slot needs the stamps of all of them. A file is
regular if every record has the same length and blockettes, and then each field is a strided
array. Any other file is left to libmseed, record by record.
"""

from typing import Literal

import numpy as np

from noisemon.formats import miniseed_layout as layout
from noisemon.formats.miniseed_layout import Field
from noisemon.formats.records import (
    FIRST_YEAR,
    HEADER,
    LAST_YEAR,
    LOCKED,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    NO_QUALITY,
    QUESTIONABLE,
    RecordIndex,
)
from noisemon.science.arrays import Array
from noisemon.times import DAY, HOUR_S, HOURS_PER_DAY, MICROSECOND, MINUTE_S, SECOND

_HEAD_BYTES = 128
"""How much of each record is looked at: the fixed header, the usual blockettes and some data."""

_TAG_BYTES = slice(64, 96)
"""The bytes that make a record's tag. The data usually begin here, with the first sample."""

_KNOWN_BLOCKETTES = (layout.RATE_BLOCKETTE, layout.DATA_ONLY_BLOCKETTE, layout.EXTENSION_BLOCKETTE)

_LAST_BLOCKETTE_OFFSET = _HEAD_BYTES - layout.RATE_BLOCKETTE_BYTES
"""The longest of the known blockettes still lies within the head if it begins here."""

# Neighbouring fields, read as one integer because that is the fastest way to compare them.
_TYPE_AND_NEXT = Field(layout.BLOCKETTE_TYPE.offset, "u4")
_WORD_ORDER_AND_LENGTH = Field(layout.WORD_ORDER.offset, "u2")
_CODES_FRONT = Field(layout.CODES.offset, "u8")
_CODES_BACK = Field(layout.CODES.offset + np.dtype("u8").itemsize, "u4")

_DAYS_IN_LEAP_YEAR = 366
_MINUTES_PER_HOUR = HOUR_S // MINUTE_S
_TICK_NS = SECOND // layout.TICKS_PER_SECOND

_YEARS = np.arange(str(FIRST_YEAR), str(LAST_YEAR + 1), dtype="datetime64[Y]")
_NEW_YEARS_DAYS = _YEARS.astype("datetime64[D]").astype(np.int64)
"""Days from 1970 to the first day of each year, from FIRST_YEAR on."""

_ByteOrder = Literal["<", ">"]


class _Heads:
    """The first bytes of every record, read a field at a time.

    `blockettes` gives the offset of each type of blockette in the first record.
    """

    def __init__(self, records: Array, order: _ByteOrder, blockettes: dict[int, int]) -> None:
        # One compact copy stays in the processor's cache while its fields are read in turn.
        self.content = np.ascontiguousarray(records[:, :_HEAD_BYTES])
        self.order = order
        self.blockettes = blockettes

    def values(self, field: Field) -> Array:
        """The field in every record, as a view."""
        dtype = self.order + field.dtype
        return np.ndarray(len(self.content), dtype, self.content, field.offset, (_HEAD_BYTES,))

    def integers(self, field: Field) -> Array:
        """The field in every record, wide enough for arithmetic in nanoseconds."""
        return self.values(field).astype(np.int64)

    def blockette_values(self, blockette: int, field: Field) -> Array:
        """A field of that type of blockette in every record."""
        return self.values(field.in_blockette_at(self.blockettes[blockette]))

    def is_constant(self, field: Field) -> bool:
        """Whether all records agree on the field."""
        values = self.values(field)
        return bool((values == values[0]).all())


def fixed_length_headers(content: bytes) -> RecordIndex | None:
    """The headers of the records that hold samples, or None unless the file is regular."""
    heads = _heads_of(content)
    if heads is None or not _share_one_layout(heads) or not _are_plain_data_records(heads):
        return None
    count = len(heads.content)
    record_bytes = len(content) // count
    channels, channel_numbers = _channels(heads)

    headers = np.empty(count, HEADER)
    headers["offset"] = np.arange(count) * record_bytes
    headers["length"] = record_bytes
    headers["channel"] = channel_numbers
    headers["start_ns"] = _stamps_ns(heads)
    headers["samples"] = heads.values(layout.SAMPLE_COUNT)
    headers["rate_hz"] = _rates_hz(heads)
    headers["quality"] = _timing_quality(heads)
    headers["flags"] = _flags(heads)
    headers["tag"] = np.bitwise_xor.reduce(heads.content[:, _TAG_BYTES].view(np.uint32), axis=1)

    useful = _hold_samples(heads, headers)
    return RecordIndex(channels, headers if useful.all() else headers[useful], len(content))


def _heads_of(content: bytes) -> _Heads | None:
    """Cut the file into records as long as its first, or return None if that cannot be done."""
    if len(content) < _HEAD_BYTES:
        return None
    if content[layout.QUALITY_CODE.offset] not in layout.DATA_QUALITY_CODES:
        return None
    order = _byte_order(content)
    blockettes = _first_records_blockettes(content, order)
    if blockettes is None or layout.DATA_ONLY_BLOCKETTE not in blockettes:
        return None
    exponent = content[blockettes[layout.DATA_ONLY_BLOCKETTE] + layout.LENGTH_EXPONENT.offset]
    record_bytes = 1 << exponent
    if not _HEAD_BYTES <= record_bytes <= len(content) or len(content) % record_bytes:
        return None
    records = np.frombuffer(content, np.uint8).reshape(-1, record_bytes)
    return _Heads(records, order, blockettes)


def _short_at(content: bytes, offset: int, order: _ByteOrder) -> int:
    """The unsigned integer of two bytes at that offset."""
    return int.from_bytes(content[offset : offset + 2], "big" if order == ">" else "little")


def _byte_order(content: bytes) -> _ByteOrder:
    """A header does not state its byte order, so it is told by whether the date makes sense."""
    year = _short_at(content, layout.YEAR.offset, ">")
    day = _short_at(content, layout.DAY_OF_YEAR.offset, ">")
    is_big_endian = FIRST_YEAR <= year <= LAST_YEAR and 1 <= day <= _DAYS_IN_LEAP_YEAR
    return ">" if is_big_endian else "<"


def _first_records_blockettes(content: bytes, order: _ByteOrder) -> dict[int, int] | None:
    """The offset of each type of blockette, or None if one is unknown, repeated or misplaced."""
    offsets: dict[int, int] = {}
    offset = _short_at(content, layout.FIRST_BLOCKETTE.offset, order)
    while offset:
        if not layout.FIXED_HEADER_BYTES <= offset <= _LAST_BLOCKETTE_OFFSET:
            return None
        blockette = _short_at(content, offset + layout.BLOCKETTE_TYPE.offset, order)
        if blockette not in _KNOWN_BLOCKETTES or blockette in offsets:
            return None
        offsets[blockette] = offset
        offset = _short_at(content, offset + layout.NEXT_BLOCKETTE.offset, order)
    return offsets


def _share_one_layout(heads: _Heads) -> bool:
    """Whether every record has the first one's length, word order and chain of blockettes."""
    data_only_offset = heads.blockettes[layout.DATA_ONLY_BLOCKETTE]
    fields = [layout.FIRST_BLOCKETTE, _WORD_ORDER_AND_LENGTH.in_blockette_at(data_only_offset)]
    fields += [_TYPE_AND_NEXT.in_blockette_at(offset) for offset in heads.blockettes.values()]
    return all(heads.is_constant(field) for field in fields)


def _are_plain_data_records(heads: _Heads) -> bool:
    """Whether every record is marked as data, and has a valid stamp and no leap second."""
    quality_code = heads.values(layout.QUALITY_CODE)
    plain = np.zeros(len(quality_code), bool)
    for code in layout.DATA_QUALITY_CODES:
        plain |= quality_code == code

    year = heads.values(layout.YEAR)
    day = heads.values(layout.DAY_OF_YEAR)
    plain &= (year >= FIRST_YEAR) & (year <= LAST_YEAR)
    plain &= (day >= 1) & (day <= _DAYS_IN_LEAP_YEAR)
    plain &= heads.values(layout.HOUR) < HOURS_PER_DAY
    plain &= heads.values(layout.MINUTE) < _MINUTES_PER_HOUR
    plain &= heads.values(layout.SECOND) < MINUTE_S

    leap_flags = layout.POSITIVE_LEAP_SECOND | layout.NEGATIVE_LEAP_SECOND
    leap_seconds = heads.values(layout.ACTIVITY_FLAGS) & leap_flags
    return bool(plain.all()) and not leap_seconds.any()


def _stamps_ns(heads: _Heads) -> Array:
    """The time of each record's first sample, with its header's correction applied once."""
    days = _NEW_YEARS_DAYS[heads.integers(layout.YEAR) - FIRST_YEAR]
    days += heads.integers(layout.DAY_OF_YEAR) - 1

    seconds = heads.integers(layout.HOUR) * HOUR_S
    seconds += heads.integers(layout.MINUTE) * MINUTE_S
    seconds += heads.integers(layout.SECOND)

    not_applied = (heads.values(layout.ACTIVITY_FLAGS) & layout.CORRECTION_APPLIED) == 0
    pending_ticks = heads.integers(layout.TIME_CORRECTION) * not_applied
    ticks = heads.integers(layout.TICKS) + pending_ticks

    stamps_ns: Array = days * DAY + seconds * SECOND + ticks * _TICK_NS
    if layout.EXTENSION_BLOCKETTE in heads.blockettes:
        microseconds = heads.blockette_values(layout.EXTENSION_BLOCKETTE, layout.MICROSECONDS)
        stamps_ns += microseconds.astype(np.int64) * MICROSECOND
    return stamps_ns


def _rates_hz(heads: _Heads) -> Array:
    """Blockette 100's rate, or else the product of the fixed header's factor and multiplier.

    Each of those two multiplies where it is positive, and divides where it is negative.
    """
    if layout.RATE_BLOCKETTE in heads.blockettes:
        return heads.blockette_values(layout.RATE_BLOCKETTE, layout.ACTUAL_RATE)
    factor = heads.values(layout.RATE_FACTOR).astype(float)
    multiplier = heads.values(layout.RATE_MULTIPLIER).astype(float)
    # A factor of 0 marks a record without a rate, whereas a multiplier of 0 is ignored.
    numerator = np.where(factor < 0, 1, factor) * np.where(multiplier > 0, multiplier, 1)
    return np.asarray(numerator / np.maximum(-factor, 1) / np.maximum(-multiplier, 1))


def _timing_quality(heads: _Heads) -> Array | int:
    """In percent, or NO_QUALITY."""
    if layout.EXTENSION_BLOCKETTE not in heads.blockettes:
        return NO_QUALITY
    quality = heads.blockette_values(layout.EXTENSION_BLOCKETTE, layout.TIMING_QUALITY)
    return np.where(quality <= layout.BEST_TIMING_QUALITY, quality.astype(np.int16), NO_QUALITY)


def _flags(heads: _Heads) -> Array:
    """The two timing flags, moved from their places in miniSEED 2 to those in miniSEED 3."""
    locked = (heads.values(layout.IO_AND_CLOCK_FLAGS) & layout.CLOCK_LOCKED) != 0
    questionable = (heads.values(layout.DATA_QUALITY_FLAGS) & layout.TIME_TAG_QUESTIONABLE) != 0
    flags: Array = locked * np.uint8(LOCKED) | questionable * np.uint8(QUESTIONABLE)
    return flags


def _hold_samples(heads: _Heads, headers: Array) -> Array:
    """False for logs and empty records, and for rates that no instrument has."""
    encoding = heads.blockette_values(layout.DATA_ONLY_BLOCKETTE, layout.ENCODING)
    useful: Array = (headers["samples"] > 0) & (encoding != layout.TEXT_ENCODING)
    useful &= (headers["rate_hz"] >= MIN_RATE_HZ) & (headers["rate_hz"] <= MAX_RATE_HZ)
    return useful


def _channels(heads: _Heads) -> tuple[list[str], Array | int]:
    """The names of the file's channels, and each record's place among them."""
    codes = heads.values(layout.CODES)
    if heads.is_constant(_CODES_FRONT) and heads.is_constant(_CODES_BACK):
        # Most files hold one channel, which spares the sorting.
        return [_channel_name(codes[0].tobytes())], 0
    distinct, numbers = np.unique(codes, return_inverse=True)
    return [_channel_name(each.tobytes()) for each in distinct], numbers


def _channel_name(codes: bytes) -> str:
    """NET.STA.LOC.CHA from a header's padded codes."""
    text = codes.decode("latin-1").replace("\0", " ")
    parts = (layout.NETWORK_CODE, layout.STATION_CODE, layout.LOCATION_CODE, layout.CHANNEL_CODE)
    return ".".join([text[part] for part in parts]).replace(" ", "")
