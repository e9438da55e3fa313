"""What is known of a file's records without decoding them."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.times import SECOND

QUESTIONABLE, LOCKED = 2, 4
"""Bits of `flags`, as in miniSEED 3: the time tag is questionable; the clock is locked."""

NO_QUALITY = -1

HEADER = np.dtype(
    [
        ("offset", np.int64),
        ("length", np.int32),
        ("channel", np.int32),
        ("start_ns", np.int64),
        ("samples", np.int32),
        ("rate_hz", np.float64),
        ("quality", np.int16),
        ("flags", np.uint8),
        ("tag", np.uint32),  # a digest of some data bytes, to notice a record that was replaced
    ],
    align=True,
)


@dataclass(frozen=True)
class RecordIndex:
    """`headers` is in file order, and its `channel` indexes `channels`.

    `readable_bytes` is where the last whole record ends.
    """

    channels: list[str]
    headers: Array
    readable_bytes: int

    def of(self, channel: str) -> Array:
        if self.channels == [channel]:
            return self.headers
        number = self.channels.index(channel) if channel in self.channels else -1
        chosen: Array = self.headers[self.headers["channel"] == number]
        return chosen


def ends_ns(headers: Array) -> Array:
    """When the sample after each record's last is due."""
    lengths = np.rint(headers["samples"] / headers["rate_hz"] * SECOND).astype(np.int64)
    return np.asarray(headers["start_ns"] + lengths)
