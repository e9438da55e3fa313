"""What a location's arrival times may be wrong by.

There are four errors: the noise of each measurement, each path's calibration, the velocity near
the source, and a buried fault's own delay. They weight the misfit and size the ellipse.

Throughout, `offset_km` is how far from the source the paths were calibrated. The constants were
set on the simulation of `python -m benchmarks location`, on other seeds than it reports.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import Arrivals

_PATH_ERROR_SHARE = 0.03
"""A calibrated path's error in length, as a share of the reference's distance from the source."""
_COMMON_ERROR_SHARE = 0.025
"""The same for the part that all paths share: the velocity between reference and source is not
that of the long paths."""
_LEAST_PATH_ERROR_PERIODS = 0.001
"""This keeps the weights finite where the reference is at the source and no sigma is stated."""
_NOISE_VARIANCE_SHARE = 1 / 3
"""Of the variance that independent errors would leave in a station's mean. Group time is the
derivative of phase, so its errors largely cancel across a band."""

_FAULT_DELAY_PER_DEPTH = 5
"""A very shallow fault's rms delay, in units of the time that the wave takes to go as far as the
fault is deep. This and the next two are the scatter over random faults in a half-space."""
_MAX_FAULT_DELAY_PERIODS = 0.15
"""The rms delay of Rayleigh waves at which it levels off for deeper faults."""
_LOVE_DELAY_SHARE = 0.15
"""The delay of Love waves, as a share of that of Rayleigh waves."""

_FAULT_COSINE_SHARE = 0.46
"""The share of a fault delay's variance that varies as the cosine of azimuth."""
_FAULT_HIGHER_SHARES = {3: 0.18, 5: 0.18, 7: 0.18}
"""The rest, by harmonic of azimuth. There are only odd ones, since a point source's phase changes
sign between opposite directions."""


class StationCovariance(NamedTuple):
    """The errors of the stations' mean times, in two parts, each (stations, stations)."""

    visible_s2: Array
    """The part that shows in the residuals."""
    hidden_s2: Array
    """The part that looks just like a shift of the epicentre or of the origin time."""


def fault_delay_s(arrivals: Arrivals, depth_km: float) -> Array:
    """Each arrival's rms group delay by a buried fault of unknown mechanism.

    The fault's phase changes with period, which delays the envelope. The delay grows in
    proportion to depth at first, and levels off at a share of the period:

        1 / delay = 1 / shallow limit + 1 / deep limit
    """
    shallow_s = _FAULT_DELAY_PER_DEPTH * depth_km * arrivals.slowness_s_km
    deep_s = _MAX_FAULT_DELAY_PERIODS * arrivals.period_s
    is_love = arrivals.wave.astype(str) == "love"
    wave_share = np.where(is_love, _LOVE_DELAY_SHARE, 1)
    return np.asarray(wave_share * shallow_s * deep_s / (shallow_s + deep_s))


def expected_error_s(arrivals: Arrivals, offset_km: float) -> Array:
    """Each arrival's standard error: its noise, its source's delay and its path's, together."""
    own_s = np.hypot(arrivals.sigma_s, arrivals.source_s)
    return np.asarray(np.hypot(own_s, _path_error_s(arrivals, offset_km)))


def station_covariance(
    arrivals: Arrivals, share: Array, noise_s: Array, azimuth_deg: Array, offset_km: float
) -> StationCovariance:
    """The covariance of the stations' mean times.

    `share` is (stations, arrivals): each arrival's part in its station's mean. `noise_s` is each
    arrival's measurement error, and `azimuth_deg` each station's direction from the epicentre.
    """
    apart_rad = np.radians(azimuth_deg[:, None] - azimuth_deg)
    fault = _fault_covariance(arrivals, share, apart_rad)

    noise_s2 = (_NOISE_VARIANCE_SHARE * share**2) @ noise_s**2
    independent_s2 = noise_s2 + _path_error_s(arrivals, offset_km) ** 2

    # The constant term acts as a shift of the origin time, and the cosine as one of the epicentre.
    common_s = _COMMON_ERROR_SHARE * offset_km * np.median(arrivals.slowness_s_km)
    common_s2 = common_s**2 * (1 + np.cos(apart_rad))
    return StationCovariance(
        visible_s2=np.diag(independent_s2) + fault.visible_s2,
        hidden_s2=fault.hidden_s2 + common_s2,
    )


def _path_error_s(arrivals: Arrivals, offset_km: float) -> float:
    """The error in time that calibrating away from the source costs each path."""
    calibration_s = _PATH_ERROR_SHARE * offset_km * np.median(arrivals.slowness_s_km)
    least_s = _LEAST_PATH_ERROR_PERIODS * np.median(arrivals.period_s)
    return float(np.hypot(calibration_s, least_s))


def _fault_covariance(arrivals: Arrivals, share: Array, apart_rad: Array) -> StationCovariance:
    """The part due to the source's phase. Rayleigh and Love waves err independently."""
    of_wave = arrivals.wave[:, None] == np.unique(arrivals.wave)
    delay_s = (share * arrivals.source_s) @ of_wave  # (stations, waves)

    higher_harmonics = np.zeros_like(apart_rad)
    for order, variance_share in _FAULT_HIGHER_SHARES.items():
        higher_harmonics += variance_share * np.cos(order * apart_rad)
    visible_s2 = (delay_s @ delay_s.T) * higher_harmonics

    # The misfit is robust, so the shift that one wave asks for is held back by the other wave,
    # as far as that has weight in the fit.
    influence = np.sqrt((share @ of_wave).mean(axis=0))
    first_harmonic = _FAULT_COSINE_SHARE * np.cos(apart_rad)
    hidden_s2 = ((delay_s * influence) @ delay_s.T) * first_harmonic
    return StationCovariance(visible_s2, hidden_s2)
