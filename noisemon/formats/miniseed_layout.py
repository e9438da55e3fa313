"""Where things lie in a miniSEED record.

Version 2 is defined by the SEED Reference Manual, version 2.4, chapter 8, and version 3 by the
FDSN's miniSEED 3 specification. The field numbers in the comments are those of these documents.
A version 2 record is a fixed header, a chain of optional blockettes, and then the samples.
"""

from typing import NamedTuple


class Field(NamedTuple):
    """A header field: its offset in bytes, and its numpy type without the byte order."""

    offset: int
    dtype: str

    def in_blockette_at(self, blockette_offset: int) -> "Field":
        """This field of a blockette, with its offset counted from the start of the record."""
        return Field(blockette_offset + self.offset, self.dtype)


# SEED 2.4, fixed section of the data header.
FIXED_HEADER_BYTES = 48
SEQUENCE_NUMBER = slice(0, 6)  # field 1
QUALITY_CODE = Field(6, "u1")  # field 2
CODES = Field(8, "V12")  # fields 4 to 7, which the four slices below take apart
YEAR = Field(20, "u2")  # field 8, the start time, which runs down to TICKS
DAY_OF_YEAR = Field(22, "u2")
HOUR = Field(24, "u1")
MINUTE = Field(25, "u1")
SECOND = Field(26, "u1")
TICKS = Field(28, "u2")
SAMPLE_COUNT = Field(30, "u2")  # field 9
RATE_FACTOR = Field(32, "i2")  # field 10
RATE_MULTIPLIER = Field(34, "i2")  # field 11
ACTIVITY_FLAGS = Field(36, "u1")  # field 12
IO_AND_CLOCK_FLAGS = Field(37, "u1")  # field 13
DATA_QUALITY_FLAGS = Field(38, "u1")  # field 14
TIME_CORRECTION = Field(40, "i4")  # field 16, in ticks
FIRST_BLOCKETTE = Field(46, "u2")  # field 18

# The parts of CODES, each padded with spaces.
STATION_CODE = slice(0, 5)
LOCATION_CODE = slice(5, 7)
CHANNEL_CODE = slice(7, 10)
NETWORK_CODE = slice(10, 12)

SEQUENCE_CHARACTERS = b"0123456789 \0"
"""Field 1 should hold digits. libmseed also accepts spaces and zero bytes, and so do we."""

DATA_QUALITY_CODES = b"DRQM"
"""The values of field 2 that mark a data record."""

TICKS_PER_SECOND = 10_000
"""Fields 8 and 16 count in units of 0.0001 s."""

# SEED 2.4, bits of the flags.
CORRECTION_APPLIED = 1 << 1  # field 12: the start time already includes field 16
POSITIVE_LEAP_SECOND = 1 << 4  # field 12
NEGATIVE_LEAP_SECOND = 1 << 5  # field 12
CLOCK_LOCKED = 1 << 5  # field 13
TIME_TAG_QUESTIONABLE = 1 << 7  # field 14

# SEED 2.4, the start of every blockette. Offsets count from the blockette's first byte.
BLOCKETTE_TYPE = Field(0, "u2")  # field 1
NEXT_BLOCKETTE = Field(2, "u2")  # field 2, which is 0 in the last blockette

# SEED 2.4, blockette 100, "Sample Rate".
RATE_BLOCKETTE = 100
RATE_BLOCKETTE_BYTES = 12
ACTUAL_RATE = Field(4, "f4")  # field 3, in Hz

# SEED 2.4, blockette 1000, "Data Only SEED".
DATA_ONLY_BLOCKETTE = 1000
ENCODING = Field(4, "u1")  # field 3
WORD_ORDER = Field(5, "u1")  # field 4
LENGTH_EXPONENT = Field(6, "u1")  # field 5: the record has 2 to this power bytes

TEXT_ENCODING = 0
"""The value of ENCODING in a log record. It is the same in version 3."""

# SEED 2.4, blockette 1001, "Data Extension".
EXTENSION_BLOCKETTE = 1001
TIMING_QUALITY = Field(4, "u1")  # field 3, in percent
MICROSECONDS = Field(5, "i1")  # field 4, to be added to the start time

BEST_TIMING_QUALITY = 100
"""TIMING_QUALITY is a percentage, so a larger value states nothing."""

# miniSEED 3.
VERSION_3_MARK = b"MS\x03"  # fields 1 and 2: the record indicator and the format version
VERSION_3_HEADER_BYTES = 40  # fields 1 to 12
TIMING_QUALITY_HEADER = "/FDSN/Time/Quality"  # the extra header that stands for TIMING_QUALITY
