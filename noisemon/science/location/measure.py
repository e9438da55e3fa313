"""Group times on Green's functions and on an event's records.

Both are measured by the same frequency-time analysis (FTAN), so that its biases cancel.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from noisemon.science.angles import RIGHT_ANGLE_DEG, opposite_deg
from noisemon.science.arrays import Array
from noisemon.science.dispersion import fold, ftan, greens_function
from noisemon.science.filters import Band
from noisemon.science.geodesy import Point, heading
from noisemon.science.location.solution import Wave

FEWEST_WAVELENGTHS = 2
"""On a shorter path the wave is not clear of lag zero. A higher limit would cost long periods."""

_PERIODS_PER_OCTAVE = 4
"""Neighbouring filters overlap, so closer periods would add more work than information."""
_FEWEST_BAND_PERIODS = 4
"""Even a narrow band is measured at this many periods, so that a trace can afford to lose one."""
_FEWEST_GOOD_PERIODS = 3
"""A trace with fewer is not used at all. Noise alone seldom passes at several periods."""


@dataclass(frozen=True)
class PickSettings:
    """How all the traces of one event are measured.

    `velocity_km_s` is the slowest and the fastest group velocity sought in a stack.
    `origin_error_s` is how wrong the catalogue's origin time may be. A wave shorter than the
    source's `depth_km` is not used: it is hardly excited.
    """

    rate_hz: float
    band_s: Band
    velocity_km_s: tuple[float, float]
    min_snr: float = 5.0
    origin_error_s: float = 20.0
    depth_km: float = 0.0

    @cached_property
    def periods_s(self) -> Array:
        """The periods measured, ascending: the middles of equal steps in log period."""
        shortest_s, longest_s = self.band_s
        octaves = np.log2(longest_s / shortest_s)
        count = max(round(octaves * _PERIODS_PER_OCTAVE), _FEWEST_BAND_PERIODS)
        edges_and_middles_s = np.geomspace(shortest_s, longest_s, 2 * count + 1)
        return edges_and_middles_s[1::2]


@dataclass(frozen=True)
class Picks:
    """Group times at `PickSettings.periods_s`, NaN where none is good, and their quality."""

    time_s: Array
    sigma_s: Array
    snr: Array

    @property
    def good(self) -> Array:
        """For each period, whether it has a time."""
        return np.asarray(np.isfinite(self.time_s))


@dataclass(frozen=True)
class MeasuredPath:
    """The Green's function, from lag zero on, between a reference and a remote station."""

    reference: str
    reference_place: Point
    remote: str
    remote_place: Point
    wave: Wave
    distance_km: float
    green: Array
    picks: Picks

    @property
    def slowness_s_km(self) -> Array:
        """The group slowness at each period, NaN where unmeasured."""
        return self.picks.time_s / self.distance_km


@dataclass(frozen=True)
class EventRecord:
    """Ground velocity as (components, samples): up, or up, north and east.

    `start_s` is the true time of the first sample, counted from the catalogue's origin time.
    """

    station: str
    place: Point
    start_s: float
    samples: Array

    def trace(self, wave: Wave, epicentre: Point) -> Array | None:
        """The component that carries the wave, or None if it was not recorded.

        That is the vertical, or the transverse: 90 degrees clockwise of the direction of travel.
        """
        if wave == "rayleigh":
            return np.asarray(self.samples[0])
        horizontals = self.samples[1:]
        if len(horizontals) < 2:
            return None
        travel_deg = opposite_deg(epicentre.to(*self.place).back_azimuth_deg)
        east, north = heading(travel_deg + RIGHT_ANGLE_DEG)
        return np.asarray(north * horizontals[0] + east * horizontals[1])


def measure_path(
    reference: tuple[str, Point],
    remote: tuple[str, Point],
    wave: Wave,
    correlation: Array,
    pick_settings: PickSettings,
) -> MeasuredPath:
    """The Green's function between two stations, each a code and a place, and its group times.

    `correlation` is their ZZ or TT stack, shape (lags,), with lag zero in the middle. Its two
    sides are folded together, so the stations may have been correlated in either order.
    """
    reference_code, reference_place = reference
    remote_code, remote_place = remote
    distance_km = reference_place.km_to(remote_place)
    green = greens_function(fold(correlation), pick_settings.rate_hz)
    picks = _pick(green, 0, distance_km, pick_settings.velocity_km_s, pick_settings)

    wavelengths = picks.time_s / pick_settings.periods_s
    far_enough = wavelengths >= FEWEST_WAVELENGTHS
    # The wavelength, which is distance / wavelengths, must be at least the source's depth.
    excited = distance_km >= wavelengths * pick_settings.depth_km
    picks = _keep_only(picks, far_enough & excited)
    return MeasuredPath(
        reference_code, reference_place, remote_code, remote_place, wave, distance_km, green, picks
    )


def pick_event(
    trace: Array,
    start_s: float,
    origin_s: float,
    window_s: tuple[float, float],
    pick_settings: PickSettings,
) -> Picks:
    """The group times of the strongest ridge within `window_s` after a trial origin time.

    The trace's `start_s`, the trial `origin_s` and the picks all count from the catalogue's origin
    time.
    """
    # FTAN takes its window as velocities. Over a distance of 1 km, they are the inverse times.
    earliest_s, latest_s = window_s
    velocity_km_s = (1 / latest_s, 1 / earliest_s)
    from_trial = _pick(trace, start_s - origin_s, 1, velocity_km_s, pick_settings)
    from_catalogue = replace(from_trial, time_s=from_trial.time_s + origin_s)
    return _keep_only(from_catalogue, from_trial.good)


def _pick(
    trace: Array,
    start_s: float,
    distance_km: float,
    velocity_km_s: tuple[float, float],
    pick_settings: PickSettings,
) -> Picks:
    """The group times that FTAN accepts. Samples that are not finite count as zeros."""
    found = ftan(
        np.nan_to_num(trace, posinf=0, neginf=0),
        pick_settings.rate_hz,
        distance_km,
        pick_settings.periods_s,
        start_s=start_s,
        velocity_km_s=velocity_km_s,
        min_snr=pick_settings.min_snr,
        band_s=pick_settings.band_s,
    )
    time_s = np.where(found.accepted, found.time_s, np.nan)
    return Picks(time_s, found.time_sigma_s, found.snr)


def _keep_only(picks: Picks, usable: Array) -> Picks:
    """The picks at the usable periods, or none at all if those are too few."""
    if usable.sum() < _FEWEST_GOOD_PERIODS:
        usable = np.zeros_like(usable)
    return replace(picks, time_s=np.where(usable, picks.time_s, np.nan))
