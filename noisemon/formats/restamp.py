"""Copies of miniSEED records with corrected stamps or polarity."""

import struct

import numpy as np
from pymseed import MS3Record

from noisemon.formats import miniseed
from noisemon.formats.miniseed_layout import (
    ACTIVITY_FLAGS,
    CORRECTION_APPLIED,
    TICKS_PER_SECOND,
    TIME_CORRECTION,
)
from noisemon.times import ns

_MIN_RECORD_BYTES = 256
"""The shortest record that SEED 2.4 allows."""

_CORRECTION_LIMIT_TICKS = 2**31
"""The header's time correction is a signed 32-bit integer, which reaches about 60 hours."""


def corrected_record(content: bytes, error_s: float, sign: int) -> bytes:
    """The record with its stamp made earlier by `error_s`, and its samples times `sign`.

    The correction is rounded to 0.0001 s. A miniSEED 2 header also gets it in its own field,
    flagged as applied. The result may be several records, if the samples pack less tightly.
    """
    if not error_s and sign == 1:
        return content
    record = MS3Record.parse(content, unpack_data=True)
    correction_ticks = round(-error_s * TICKS_PER_SECOND)
    start_ns = record.starttime + ns(correction_ticks / TICKS_PER_SECOND)
    samples = np.asarray(record.np_datasamples * sign, record.np_datasamples.dtype)
    next_power_of_two = 1 << (len(content) - 1).bit_length()
    record_bytes = max(next_power_of_two, _MIN_RECORD_BYTES)
    records = miniseed.repack(record, samples, start_ns, record_bytes, record.formatversion)
    if record.formatversion == 2 and abs(correction_ticks) < _CORRECTION_LIMIT_TICKS:
        return b"".join(_with_correction_noted(each, correction_ticks) for each in records)
    return b"".join(records)


def _with_correction_noted(record: bytes, correction_ticks: int) -> bytearray:
    """For a miniSEED 2 record that libmseed packed, whose header is always big-endian."""
    noted = bytearray(record)
    noted[ACTIVITY_FLAGS.offset] |= CORRECTION_APPLIED
    struct.pack_into(">i", noted, TIME_CORRECTION.offset, correction_ticks)
    return noted
