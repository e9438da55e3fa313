"""Copies of miniSEED records with corrected stamps or polarity."""

import struct

import numpy as np
from pymseed import MS3Record

from noisemon.formats import miniseed
from noisemon.formats.records import NO_QUALITY
from noisemon.times import ns


def corrected_record(content: bytes, error_s: float, sign: int) -> bytes:
    """The record with its stamp made earlier by `error_s`, and its samples times `sign`.

    A miniSEED 2 header also gets the correction in its own field, flagged as applied.
    """
    if not error_s and sign == 1:
        return content
    record = MS3Record.parse(content, unpack_data=True)
    quality, flags = miniseed.timing_of(record)
    ticks = round(-error_s * 10_000)
    samples = np.asarray(record.np_datasamples * sign, record.np_datasamples.dtype)
    records = miniseed.pack(
        *(
            miniseed.channel_of(record),
            samples,
            record.samprate,
            record.starttime + ns(ticks / 10_000),
        ),
        record_bytes=max(1 << (len(content) - 1).bit_length(), 256),
        version=record.formatversion,
        quality=None if quality == NO_QUALITY else quality,
        flags=flags,
    )
    if record.formatversion == 2 and abs(ticks) < 2**31:
        note = struct.pack(">i", ticks)
        records = [r[:36] + bytes([r[36] | 2]) + r[37:40] + note + r[44:] for r in records]
    return b"".join(records)
