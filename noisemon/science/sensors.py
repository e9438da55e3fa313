"""What the metadata say of a channel during one epoch."""

import hashlib
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics
from noisemon.times import EARLIEST, LATEST

ANY_CHANNEL, ANY_BAND = "*", "?"
VALID_NAME = re.compile(r"[\w-]{0,8}\.[\w-]{1,8}\.[\w*-]{0,8}\.[\w*]{1,3}", re.ASCII)


@dataclass(frozen=True, eq=False)
class Response:
    """Counts per m/s, tabulated. A delay is a negative phase, as in numpy's FFT."""

    frequency_hz: Array
    amplitude: Array
    phase_rad: Array

    def at(self, frequency_hz: Array) -> Array:
        amplitude = np.interp(frequency_hz, self.frequency_hz, self.amplitude)
        phase = np.interp(frequency_hz, self.frequency_hz, self.phase_rad)
        return np.asarray(amplitude * np.exp(1j * phase))

    def to_bytes(self) -> bytes:
        return np.array([self.frequency_hz, self.amplitude, self.phase_rad], "<f8").tobytes()

    @classmethod
    def from_bytes(cls, blob: bytes) -> "Response":
        return cls(*np.frombuffer(blob, "<f8").reshape(3, -1))

    @cached_property
    def digest(self) -> str:
        return hashlib.sha256(self.to_bytes()).hexdigest()[:16]

    def __hash__(self) -> int:
        return hash(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Response) and self.digest == other.digest

    def __repr__(self) -> str:
        return f"Response({self.digest})"


@dataclass(frozen=True)
class Epoch:
    """`channel` is NET.STA.LOC.CHA, or NET.STA.*.* where only the site is known. A code like
    ?HZ stands for that sensor in every band.

    The azimuth is clockwise from north, and the dip is downwards: -90 points up.
    """

    channel: str
    lat: float
    lon: float
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    azimuth_deg: float | None = None
    dip_deg: float | None = None
    rate_hz: float | None = None
    response: Response | None = None

    @property
    def station(self) -> str:
        return station_of(self.channel)

    def is_far_from(self, lat: float, lon: float) -> bool:
        """Over a kilometre away, which makes it another site rather than a better survey."""
        moved = (lat, lon) != (self.lat, self.lon)
        return moved and bool(geodesics(self.lat, self.lon, lat, lon).distance_km > 1)

    @property
    def is_vertical(self) -> bool:
        return self.channel.endswith("Z") or abs(self.dip_deg or 0) > 80

    @property
    def direction(self) -> tuple[float, float, float] | None:
        """The up, north and east parts of positive motion, or None if they are unknown."""
        if self.is_vertical:
            return (-1.0 if (self.dip_deg or 0) > 80 else 1.0, 0.0, 0.0)
        by_name = {"N": 0.0, "E": 90.0}.get(self.channel[-1])
        azimuth = by_name if self.azimuth_deg is None else self.azimuth_deg
        if azimuth is None:
            return None
        heading, dip = np.radians(azimuth), np.radians(self.dip_deg or 0)
        return -np.sin(dip), np.cos(dip) * np.cos(heading), np.cos(dip) * np.sin(heading)


def station_of(channel: str) -> str:
    return ".".join(channel.split(".")[:2])


def in_force(epochs: Iterable[Epoch], time_ns: int) -> list[Epoch]:
    """One epoch for each channel at that time. Of overlapping epochs, the newer one wins."""
    current = (e for e in epochs if e.start_ns <= time_ns < e.end_ns)
    return list({e.channel: e for e in sorted(current, key=lambda e: e.start_ns)}.values())


def is_seismic(code: str) -> bool:
    """Whether a three-letter channel code is that of a seismometer, geophone or accelerometer."""
    return len(code) == 3 and code[1] in "HLPNG"


def sensor_rank(epoch: Epoch, band_s: tuple[float, float]) -> tuple[object, ...]:
    """Sorts the better sensor first.

    In order: fast enough for the band, seismometer before accelerometer, broadband before
    short-period, the lowest rate, the lowest location code.
    """
    location, code = epoch.channel.split(".")[2:]
    rate_hz = epoch.rate_hz or _TYPICAL_RATE_HZ.get(code[0], 1.0)
    too_slow = rate_hz * band_s[0] < 2.5
    return (
        too_slow,
        "HLPNG".find(code[1]),
        code[0] in "GDES",
        -rate_hz if too_slow else rate_hz,
        location,
        code,
    )


_TYPICAL_RATE_HZ = {
    **dict.fromkeys("FG", 1000.0),
    **dict.fromkeys("CD", 250.0),
    **dict.fromkeys("HE", 100.0),
    **dict.fromkeys("BS", 20.0),
    **{"M": 2.0, "L": 1.0, "V": 0.1, "U": 0.01},
}
