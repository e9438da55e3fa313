"""What the metadata say of a channel during one epoch.

A SEED channel code has three letters: the band, the instrument and the orientation, as in BHZ.
"""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics
from noisemon.times import EARLIEST, LATEST

ANY_CHANNEL = "*"
"""Stands for the location and channel codes where only a station's site is known."""

ANY_BAND = "?"
"""Stands for the band letter where the metadata describe a sensor at every rate."""

VALID_NAME = re.compile(r"[\w-]{0,8}\.[\w-]{1,8}\.[\w*-]{0,8}\.[\w*]{1,3}", re.ASCII)
"""NET.STA.LOC.CHA, of characters that are safe in file names, or with `ANY_CHANNEL`."""

_CODE_LETTERS = 3

_SEISMIC_INSTRUMENTS = "HLPNG"
"""SEED's instrument letters, best first.

They are the high-gain and low-gain seismometers, the geophone, the accelerometer, and G, which
is SEED's gravimeter but has also served for accelerometers.
"""

_SHORT_PERIOD_BANDS = "GDES"
"""SEED's band letters for sensors whose corner period is under 10 s."""

_TYPICAL_RATE_HZ = {
    "F": 1000.0,
    "G": 1000.0,
    "C": 250.0,
    "D": 250.0,
    "H": 100.0,
    "E": 100.0,
    "B": 20.0,
    "S": 20.0,
    "M": 2.0,
    "L": 1.0,
    "V": 0.1,
    "U": 0.01,
}
"""A rate in the range of each SEED band letter, for metadata that give none."""

_UNKNOWN_BAND_RATE_HZ = 1.0

_MIN_SAMPLES_PER_PERIOD = 2.5
"""This puts the shortest period at 0.8 of Nyquist, up to which the resampling is flat."""

_AZIMUTH_BY_LETTER_DEG = {"N": 0.0, "E": 90.0}
"""What an orientation letter implies. Channels 1 and 2 can point anywhere."""

_VERTICAL_DIP_DEG = 80
"""A steeper channel is taken as vertical, whatever its name. That costs under 2% in amplitude."""

_SAME_SITE_KM = 1
"""Coordinates that change by less are taken for a better survey of the same site."""

_STORED_FLOAT = "<f8"

_DIGEST_CHARACTERS = 16
"""Of the hexadecimal SHA-256. Stored signatures hold the digest, so its length is fixed."""


@dataclass(frozen=True, eq=False)
class Response:
    """Counts per m/s, tabulated. A delay is a negative phase, as in numpy's FFT.

    The arrays are (frequencies,), and the frequencies ascend. Responses with the same table are
    equal, so one can be the key of a cache.
    """

    frequency_hz: Array
    amplitude: Array
    phase_rad: Array

    def at(self, frequency_hz: Array) -> Array:
        """The complex response. Amplitude and phase are interpolated, and held beyond the table."""
        amplitude = np.interp(frequency_hz, self.frequency_hz, self.amplitude)
        phase_rad = np.interp(frequency_hz, self.frequency_hz, self.phase_rad)
        return np.asarray(amplitude * np.exp(1j * phase_rad))

    def to_bytes(self) -> bytes:
        """The stored form: the three arrays in turn, as little-endian float64."""
        table = np.array([self.frequency_hz, self.amplitude, self.phase_rad], _STORED_FLOAT)
        return table.tobytes()

    @classmethod
    def from_bytes(cls, blob: bytes) -> "Response":
        """Read what `to_bytes` wrote."""
        frequency_hz, amplitude, phase_rad = np.frombuffer(blob, _STORED_FLOAT).reshape(3, -1)
        return cls(frequency_hz, amplitude, phase_rad)

    @cached_property
    def digest(self) -> str:
        """A short name that depends only on the table."""
        return hashlib.sha256(self.to_bytes()).hexdigest()[:_DIGEST_CHARACTERS]

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Response) and self.digest == other.digest

    def __repr__(self) -> str:
        return f"Response({self.digest})"


class Direction(NamedTuple):
    """The unit vector of the ground motion that a channel records as positive."""

    up: float
    north: float
    east: float


@dataclass(frozen=True)
class Epoch:
    """A channel's metadata from `start_ns` up to `end_ns`. None marks what is unknown.

    Stored signatures are digests of an epoch's `repr`, so a change to these fields would have
    every slot computed again.
    """

    channel: str
    """NET.STA.LOC.CHA, or NET.STA.*.* where only the site is known.

    A code like ?HZ stands for that sensor in every band.
    """
    lat: float
    lon: float
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    azimuth_deg: float | None = None
    """Clockwise from north."""
    dip_deg: float | None = None
    """Downwards from the horizontal, so -90 points up."""
    rate_hz: float | None = None
    response: Response | None = None

    @property
    def station(self) -> str:
        """NET.STA."""
        return station_of(self.channel)

    def is_far_from(self, lat: float, lon: float) -> bool:
        """Over a kilometre away, which makes it another site rather than a better survey."""
        if (lat, lon) == (self.lat, self.lon):
            return False
        return bool(geodesics(self.lat, self.lon, lat, lon).distance_km > _SAME_SITE_KM)

    @property
    def is_vertical(self) -> bool:
        """Whether its name or its dip says that the channel points up or down."""
        return self.channel.endswith("Z") or abs(self.dip_deg or 0) > _VERTICAL_DIP_DEG

    @property
    def direction(self) -> Direction | None:
        """The up, north and east parts of positive motion, or None if they are unknown."""
        dip_deg = self.dip_deg or 0
        if self.is_vertical:
            up = -1.0 if dip_deg > _VERTICAL_DIP_DEG else 1.0
            return Direction(up, north=0.0, east=0.0)
        azimuth_deg = self.azimuth_deg
        if azimuth_deg is None:
            azimuth_deg = _AZIMUTH_BY_LETTER_DEG.get(self.channel[-1])
        if azimuth_deg is None:
            return None
        azimuth_rad = np.radians(azimuth_deg)
        dip_rad = np.radians(dip_deg)
        return Direction(
            up=-np.sin(dip_rad),
            north=np.cos(dip_rad) * np.cos(azimuth_rad),
            east=np.cos(dip_rad) * np.sin(azimuth_rad),
        )


def station_of(channel: str) -> str:
    """NET.STA from NET.STA.LOC.CHA."""
    return ".".join(channel.split(".")[:2])


def in_force(epochs: Iterable[Epoch], time_ns: int) -> list[Epoch]:
    """One epoch for each channel at that time. Of overlapping epochs, the newer one wins."""
    current = [epoch for epoch in epochs if epoch.start_ns <= time_ns < epoch.end_ns]
    current.sort(key=lambda epoch: epoch.start_ns)
    newest_by_channel = {epoch.channel: epoch for epoch in current}
    return list(newest_by_channel.values())


def is_seismic(code: str) -> bool:
    """Whether a three-letter channel code is that of a seismometer, geophone or accelerometer."""
    return len(code) == _CODE_LETTERS and code[1] in _SEISMIC_INSTRUMENTS


class SensorRank(NamedTuple):
    """A sort key that puts the better sensor first. An earlier field outweighs all later ones."""

    too_slow: bool
    """Whether its rate cannot carry the whole band."""
    instrument: int
    """Seismometers come before accelerometers."""
    short_period: bool
    rate_order: float
    """The lowest rate that is fast enough is the cheapest. Of rates too slow, the highest wins."""
    location: str
    code: str


def sensor_rank(epoch: Epoch, band_s: tuple[float, float]) -> SensorRank:
    """How well a channel suits the band from the shortest to the longest period in `band_s`."""
    location, code = epoch.channel.split(".")[2:]
    band_letter = code[0]
    instrument_letter = code[1]
    rate_hz = epoch.rate_hz or _TYPICAL_RATE_HZ.get(band_letter, _UNKNOWN_BAND_RATE_HZ)
    too_slow = rate_hz * band_s[0] < _MIN_SAMPLES_PER_PERIOD
    return SensorRank(
        too_slow=too_slow,
        instrument=_SEISMIC_INSTRUMENTS.find(instrument_letter),
        short_period=band_letter in _SHORT_PERIOD_BANDS,
        rate_order=-rate_hz if too_slow else rate_hz,
        location=location,
        code=code,
    )
