"""Group times on Green's functions and on an event's records, by the same FTAN."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion import fold, ftan, greens_function
from noisemon.science.filters import Band
from noisemon.science.location.solution import Point, Wave, heading

_PERIODS_PER_OCTAVE = 4
FEWEST_WAVELENGTHS = 2
_FEWEST_PERIODS = 3


@dataclass(frozen=True)
class Measuring:
    """What all traces share. A wave shorter than `depth_km` is not used: it is hardly excited."""

    rate_hz: float
    band_s: Band
    velocity_km_s: tuple[float, float]
    min_snr: float = 5.0
    origin_error_s: float = 20.0
    depth_km: float = 0.0

    @cached_property
    def periods_s(self) -> Array:
        """The middles of equal steps in log period."""
        count = max(round(np.log2(self.band_s[1] / self.band_s[0]) * _PERIODS_PER_OCTAVE), 4)
        return np.geomspace(*self.band_s, 2 * count + 1)[1::2]


@dataclass(frozen=True)
class Picks:
    """Group times at `Measuring.periods_s`, NaN where there is no good one."""

    time_s: Array
    sigma_s: Array
    snr: Array

    @property
    def good(self) -> Array:
        return np.asarray(np.isfinite(self.time_s))


@dataclass(frozen=True)
class Path:
    """The Green's function, from lag zero on, between a reference and a remote station."""

    reference: str
    source: Point
    remote: str
    receiver: Point
    wave: Wave
    distance_km: float
    green: Array
    picks: Picks

    @property
    def slowness_s_km(self) -> Array:
        return self.picks.time_s / self.distance_km


@dataclass(frozen=True)
class Record:
    """Ground velocity as (components, samples): up, or up, north and east.

    `start_s` is the true time of the first sample, counted from the catalogue's origin time.
    """

    station: str
    place: Point
    start_s: float
    samples: Array

    def trace(self, wave: Wave, epicentre: Point) -> Array | None:
        """The vertical, or the transverse: 90 degrees clockwise of the direction of travel."""
        if wave == "rayleigh":
            return np.asarray(self.samples[0])
        if len(self.samples) < 3:
            return None
        east, north = heading(epicentre.to(*self.place).back_azimuth_deg + 270)
        return np.asarray(north * self.samples[1] + east * self.samples[2])


def measure_path(
    reference: tuple[str, Point],
    remote: tuple[str, Point],
    wave: Wave,
    correlation: Array,
    measuring: Measuring,
) -> Path:
    """From the ZZ or TT stack of the two stations, in either order, with lag zero in the middle."""
    distance_km = reference[1].km_to(remote[1])
    green = greens_function(fold(correlation), measuring.rate_hz)
    picks = _pick(green, 0, distance_km, measuring.velocity_km_s, measuring)
    wavelengths = picks.time_s / measuring.periods_s
    usable = (wavelengths >= FEWEST_WAVELENGTHS) & (distance_km >= wavelengths * measuring.depth_km)
    return Path(*reference, *remote, wave, distance_km, green, _only(picks, usable))


def pick_event(
    trace: Array,
    start_s: float,
    origin_s: float,
    window_s: tuple[float, float],
    measuring: Measuring,
) -> Picks:
    """The strongest ridge within `window_s` after a trial origin time. All times but the window
    count from the catalogue's origin time."""
    picks = _pick(trace, start_s - origin_s, 1, (1 / window_s[1], 1 / window_s[0]), measuring)
    return _only(Picks(picks.time_s + origin_s, picks.sigma_s, picks.snr), picks.good)


def _pick(
    trace: Array,
    start_s: float,
    distance_km: float,
    velocity_km_s: tuple[float, float],
    measuring: Measuring,
) -> Picks:
    found = ftan(
        np.nan_to_num(trace, posinf=0, neginf=0),
        measuring.rate_hz,
        distance_km,
        measuring.periods_s,
        start_s=start_s,
        velocity_km_s=velocity_km_s,
        min_snr=measuring.min_snr,
        band_s=measuring.band_s,
    )
    return Picks(np.where(found.accepted, found.time_s, np.nan), found.time_sigma_s, found.snr)


def _only(picks: Picks, usable: Array) -> Picks:
    """Noise alone seldom passes at several periods."""
    usable = usable & (usable.sum() >= _FEWEST_PERIODS)
    return Picks(np.where(usable, picks.time_s, np.nan), picks.sigma_s, picks.snr)
