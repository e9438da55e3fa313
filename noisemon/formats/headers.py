"""All headers of a regular miniSEED 2 file at once.

A day file has thousands of records, and each slot needs the stamps of all of them. Where every
record has the same length and blockettes, each field is a strided array. Any other file is left
to libmseed, record by record.
"""

import numpy as np

from noisemon.formats.records import HEADER, LOCKED, NO_QUALITY, QUESTIONABLE, RecordIndex
from noisemon.science.arrays import Array
from noisemon.times import DAY, SECOND

_HEAD_BYTES = 128
_CORRECTION_APPLIED, _LEAP_SECOND = 2, 48


def fixed_length_headers(content: bytes) -> RecordIndex | None:
    """None unless the file is such a file throughout."""
    if len(content) < _HEAD_BYTES or content[6:7] not in b"DRQM":
        return None
    order = ">" if _plausible_date(content[20:24]) else "<"
    blockettes = _blockettes(content, order)
    if blockettes is None or 1000 not in blockettes:
        return None
    length = 1 << content[blockettes[1000] + 6]
    if not _HEAD_BYTES <= length <= len(content) or len(content) % length:
        return None
    records = np.frombuffer(content, np.uint8).reshape(-1, length)
    fields = _Fields(np.ascontiguousarray(records[:, :_HEAD_BYTES]), order)
    layout = [(46, "u2"), (blockettes[1000] + 5, "u2"), *((at, "u4") for at in blockettes.values())]
    if not (all(fields.constant(*each) for each in layout) and _sound(fields)):
        return None
    headers = np.empty(len(records), HEADER)
    headers["offset"], headers["length"] = np.arange(len(records)) * length, length
    headers["start_ns"] = _stamps(fields, blockettes)
    headers["samples"], headers["rate_hz"] = fields(30, "u2"), _rates(fields, blockettes)
    quality = fields(blockettes[1001] + 4, "u1") if 1001 in blockettes else np.array(255)
    headers["quality"] = np.where(quality <= 100, quality.astype(np.int16), NO_QUALITY)
    headers["flags"] = (fields(37, "u1") >> 5 & 1) * LOCKED | (fields(38, "u1") >> 7) * QUESTIONABLE
    headers["tag"] = np.bitwise_xor.reduce(fields.heads[:, 64:96].view(np.uint32), axis=1)
    channels, headers["channel"] = _channels(fields)
    useful = (headers["samples"] > 0) & (fields(blockettes[1000] + 4, "u1") > 0)
    useful &= (headers["rate_hz"] >= 1e-4) & (headers["rate_hz"] <= 1e6)
    return RecordIndex(channels, headers if useful.all() else headers[useful], len(content))


class _Fields:
    def __init__(self, heads: Array, order: str) -> None:
        self.heads, self.order = heads, order

    def __call__(self, offset: int, kind: str) -> Array:
        return np.ndarray(len(self.heads), self.order + kind, self.heads, offset, (_HEAD_BYTES,))

    def constant(self, offset: int, kind: str) -> bool:
        values = self(offset, kind)
        return bool((values == values[0]).all())


def _plausible_date(field: bytes) -> bool:
    return 1900 <= int.from_bytes(field[:2]) <= 2100 and 1 <= int.from_bytes(field[2:]) <= 366


def _blockettes(content: bytes, order: str) -> dict[int, int] | None:
    """The offset of each of the first record's blockettes, if all are of the usual kinds."""
    found: dict[int, int] = {}
    at = int(np.frombuffer(content, order + "u2", 1, 46)[0])
    while at:
        if not 48 <= at <= _HEAD_BYTES - 12:
            return None
        kind, following = np.frombuffer(content, order + "u2", 2, at).tolist()
        if kind not in (100, 1000, 1001) or kind in found:
            return None
        found[kind], at = at, following
    return found


def _sound(fields: _Fields) -> bool:
    year, day, mark = fields(20, "u2"), fields(22, "u2"), fields(6, "u1")
    good = (year >= 1900) & (year <= 2100) & (day >= 1) & (day <= 366)
    good &= (fields(24, "u1") < 24) & (fields(25, "u1") < 60) & (fields(26, "u1") < 60)
    good &= (mark == ord("D")) | (mark == ord("R")) | (mark == ord("Q")) | (mark == ord("M"))
    return bool(good.all()) and not (fields(36, "u1") & _LEAP_SECOND).any()


def _stamps(fields: _Fields, blockettes: dict[int, int]) -> Array:
    def wide(offset: int, kind: str) -> Array:
        return fields(offset, kind).astype(np.int64)

    new_years = np.arange("1900", "2101", dtype="M8[Y]").astype("M8[D]").astype(np.int64)
    days = new_years[wide(20, "u2") - 1900] + wide(22, "u2") - 1
    seconds = wide(24, "u1") * 3600 + wide(25, "u1") * 60 + wide(26, "u1")
    ticks = wide(28, "u2") + wide(40, "i4") * (fields(36, "u1") & _CORRECTION_APPLIED == 0)
    micro = wide(blockettes[1001] + 5, "i1") if 1001 in blockettes else 0
    return np.asarray(days * DAY + seconds * SECOND + ticks * 100_000 + micro * 1000)


def _rates(fields: _Fields, blockettes: dict[int, int]) -> Array:
    if 100 in blockettes:
        return fields(blockettes[100] + 4, "f4")
    factor, multiplier = fields(32, "i2").astype(float), fields(34, "i2").astype(float)
    above = np.where(factor < 0, 1, factor) * np.where(multiplier > 0, multiplier, 1)
    return np.asarray(above / np.maximum(-factor, 1) / np.maximum(-multiplier, 1))


def _channels(fields: _Fields) -> tuple[list[str], Array]:
    codes = fields(8, "V12")
    if fields.constant(8, "u8") and fields.constant(16, "u4"):
        distinct, numbers = codes[:1], np.zeros(1, int)
    else:
        distinct, numbers = np.unique(codes, return_inverse=True)
    texts = [code.tobytes().decode("latin-1").replace("\0", " ") for code in distinct]
    names = [f"{t[10:]}.{t[:5]}.{t[5:7]}.{t[7:10]}".replace(" ", "") for t in texts]
    return names, numbers
