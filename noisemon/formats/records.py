"""What is known of a file's records without decoding them."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.times import SECOND

QUESTIONABLE = 1 << 1
"""The bit of `flags` for a questionable time tag, as in field 3 of a miniSEED 3 header."""

LOCKED = 1 << 2
"""The bit of `flags` for a locked clock, as in field 3 of a miniSEED 3 header."""

NO_QUALITY = -1
"""The `quality` of a record that states no timing quality."""

MIN_RATE_HZ = 1e-4
MAX_RATE_HZ = 1e6
"""No seismic instrument samples outside these rates, so a header that says so is damaged."""

FIRST_YEAR = 1900
LAST_YEAR = 2100
"""The years that a header or a file's name can mean. libmseed takes the same range."""

HEADER = np.dtype(
    [
        ("offset", np.int64),  # where the record begins in its file, in bytes
        ("length", np.int32),  # in bytes
        ("channel", np.int32),  # a place in RecordIndex.channels
        ("start_ns", np.int64),  # the stamp of the first sample
        ("samples", np.int32),
        ("rate_hz", np.float64),
        ("quality", np.int16),  # the timing quality in percent, or NO_QUALITY
        ("flags", np.uint8),  # LOCKED and QUESTIONABLE
        ("tag", np.uint32),  # a digest of some data bytes, to notice a record that was replaced
    ],
    align=True,
)
"""One record's header, as an element of a structured array."""


@dataclass(frozen=True)
class RecordIndex:
    """The headers of one file's records.

    `headers` has the type HEADER and is in file order. `readable_bytes` is where the last whole
    record ends.
    """

    channels: list[str]
    headers: Array
    readable_bytes: int

    def of(self, channel: str) -> Array:
        """The headers of one channel, which may be none. They need not be a copy."""
        if self.channels == [channel]:
            return self.headers
        number = self.channels.index(channel) if channel in self.channels else -1
        chosen: Array = self.headers[self.headers["channel"] == number]
        return chosen


def ends_ns(headers: Array) -> Array:
    """When the sample after each record's last is due."""
    durations_s = headers["samples"] / headers["rate_hz"]
    durations_ns = np.rint(durations_s * SECOND).astype(np.int64)
    return np.asarray(headers["start_ns"] + durations_ns)
