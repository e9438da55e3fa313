"""What can go wrong at a station or in the ground, and what that does to the counts."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft

from noisemon.science.arrays import Array
from noisemon.simulate.sensor import Sensor
from noisemon.simulate.world import COMPONENTS
from noisemon.times import DAY, EARLIEST, LATEST, SECOND, ns

OBLIQUE_AXES = np.array(
    [
        [np.sqrt(2), 0, 2],
        [np.sqrt(2), np.sqrt(3), -1],
        [np.sqrt(2), -np.sqrt(3), -1],
    ]
) / np.sqrt(6)
"""U, V and W as rows of up, north and east: the edges of a cube that stands on its corner.

Each rises by 35.3 degrees. They are 120 degrees apart in azimuth, and U leans to the east.
"""


@dataclass(frozen=True)
class Fault:
    """What is wrong with a station between two true times. The metadata never show it."""

    station: str
    start_ns: int = EARLIEST
    end_ns: int = LATEST
    offset_s: float = 0.0
    """Positive if the station stamps its samples late."""
    drift_s_per_day: float = 0.0
    """Adds to the offset, from `start_ns` on."""
    gain: float = 1.0
    """-1 is a reversal, and 0 a dead sensor."""
    twist_deg: float = 0.0
    """Turns the horizontals clockwise."""
    silent: bool = False
    """A silent station sends nothing."""
    sensor: Sensor | None = None
    """Stands in the place of the sensor that the metadata describe."""
    local_noise: float = 0.0
    """The power of added noise over that of the records, whose spectrum it has."""
    exchanged: bool = False
    """The north channel carries the east component, and the east channel the north one."""
    reversed_channels: str = ""
    """The letters of the channels whose sign is wrong, such as "Z" or "N"."""
    oblique: bool = False
    """A triaxial sensor sends its U, V and W axes as Z, N and E."""
    moved_east_km: float = 0.0
    moved_north_km: float = 0.0
    """How far the station has been carried. It is `Network.motion` that draws the new site."""
    crossed_with: str | None = None
    """Another station. The output of either's sensor arrives under the other's name."""

    def clock_error_ns(self, time_ns: int) -> int:
        """How late the stamp is at a true time while the fault lasts."""
        drift_s = self.drift_s_per_day * (time_ns - self.start_ns) / DAY
        return ns(self.offset_s + drift_s)


@dataclass(frozen=True)
class VelocityChange:
    """All of the rock's velocities differ by the fraction `dvv` between two true times."""

    dvv: float
    start_ns: int = EARLIEST
    end_ns: int = LATEST


def samples_during(
    change: Fault | VelocityChange, count: int, start_ns: int, rate_hz: float
) -> slice:
    """Which of `count` samples from `start_ns` on are taken while the change lasts."""
    elapsed_s = [(time_ns - start_ns) / SECOND for time_ns in (change.start_ns, change.end_ns)]
    first, stop = np.clip(np.ceil(np.multiply(elapsed_s, rate_hz)), 0, count)
    return slice(int(first), int(stop))


def with_local_noise(counts: Array, power: float) -> Array:
    """(components, samples) plus noise of their own spectrum, with `power` times their power."""
    # The counts seed the noise, so it differs between stations and between draws of the motion.
    rng = np.random.default_rng(zlib.crc32(counts.tobytes()))
    spectra = fft.rfft(counts)
    phase_rad = rng.uniform(0, 2 * np.pi, spectra.shape)
    noise = fft.irfft(spectra * np.exp(1j * phase_rad), counts.shape[1])
    return np.asarray(counts + np.sqrt(power) * noise)


def digitise(counts: Array, faults: Sequence[Fault]) -> Array:
    """Whole counts, (components, samples), with the faults of gain, mounting and wiring.

    A fault turns the sensor first, and reverses channels last. A station that has only a vertical
    cannot be turned, exchanged or oblique.
    """
    counts = counts.copy()
    for fault in faults:
        counts *= fault.gain
        if len(counts) == len(COMPONENTS):
            _mix_components(counts, fault)
        for row, letter in enumerate(COMPONENTS[: len(counts)]):
            if letter in fault.reversed_channels:
                counts[row] *= -1
    return np.rint(counts).astype(np.int32)


def _mix_components(counts: Array, fault: Fault) -> None:
    """Overwrite up, north and east with what the channels of those names carry."""
    if fault.twist_deg:
        cos = np.cos(np.radians(fault.twist_deg))
        sin = np.sin(np.radians(fault.twist_deg))
        counts[1:] = np.array([[cos, sin], [-sin, cos]]) @ counts[1:]
    if fault.oblique:
        counts[:] = OBLIQUE_AXES @ counts
    if fault.exchanged:
        counts[[1, 2]] = counts[[2, 1]]
