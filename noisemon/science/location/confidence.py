"""A location's confidence ellipse.

The periods at one station share a path and a clock, so stations are the independent data. Their
expected errors are rescaled by the residuals, and count as a few more degrees of freedom (Jordan
and Sverdrup's K), which leaves an ellipse even for three stations.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import Arrivals, Ellipse, heading

LEVEL = 0.9

_PATH_ERROR = 0.03
"""A calibrated path's error in length, as a share of the reference's distance from the source."""
_COMMON_ERROR = 0.02
"""The same for the part that moves the epicentre and leaves no residual: the velocity between
reference and source is not that of the long paths."""
_SURVIVING = 1 / 3
"""Of the variance that independent errors would leave in a station's mean. Group time is the
derivative of phase, so its errors largely cancel across a band. The share is from simulation."""
_PRIOR_FREEDOM = 4
_OUTLIER_SIGMAS = 3


def path_sigma_s(arrivals: Arrivals, offset_km: float) -> float:
    """What calibrating `offset_km` from the source costs, and never quite nothing."""
    offset_s = _PATH_ERROR * offset_km * np.median(arrivals.slowness_s_km)
    return float(np.hypot(offset_s, 0.001 * np.median(arrivals.period_s)))


def confidence(
    arrivals: Arrivals, residual_s: Array, weight: Array, azimuth_deg: Array, offset_km: float
) -> tuple[Ellipse, float]:
    """The ellipse at LEVEL, and the standard error of the origin time."""
    _, first, which = np.unique(arrivals.station, return_index=True, return_inverse=True)
    count, spare = len(first), len(first) - 3
    middle_s = np.array([np.median(residual_s[which == k]) for k in range(count)])
    scatter_s = _scatter_s(arrivals.sigma_s, residual_s - middle_s[which], count)
    total = np.bincount(which, weight)
    measured = np.bincount(which, (weight * scatter_s) ** 2) / total**2
    sigma_s = np.sqrt(_SURVIVING * measured + path_sigma_s(arrivals, offset_km) ** 2)

    ratios = np.abs(middle_s) / sigma_s
    typical = 1.48 * np.median(np.sort(ratios)[3:]) if spare else 1
    squares = np.sum(np.minimum(ratios, _OUTLIER_SIGMAS * max(typical, 1)) ** 2)
    freedom = _PRIOR_FREEDOM + spare
    variance = (_PRIOR_FREEDOM + squares) / freedom * (1 + (np.pi / 2 - 1) * spare / count)

    slowness = np.bincount(which, weight * arrivals.slowness_s_km) / total
    design = np.column_stack([heading(azimuth_deg[first]) * slowness[:, None], np.ones(count)])
    scaled = design / sigma_s[:, None]
    covariance = variance * np.linalg.inv(scaled.T @ scaled)
    plane = covariance[:2, :2] + (_COMMON_ERROR * offset_km) ** 2 * np.eye(2)
    twice_f = freedom * ((1 - LEVEL) ** (-2 / freedom) - 1)
    return _ellipse(twice_f * plane), float(np.sqrt(covariance[2, 2]))


def _scatter_s(sigma_s: Array, within_s: Array, stations: int) -> Array:
    """Each measurement's error: as stated, plus whatever scatter among periods that leaves."""
    if len(within_s) == stations:
        return sigma_s
    seen = np.pi / 2 * (np.abs(within_s).sum() / (len(within_s) - stations)) ** 2
    return np.asarray(np.sqrt(sigma_s**2 + max(seen - np.mean(sigma_s) ** 2, 0)))


def _ellipse(shape_km2: Array) -> Ellipse:
    squares, axes = np.linalg.eigh(shape_km2)
    minor_km, major_km = np.sqrt(squares).tolist()
    return Ellipse(major_km, minor_km, float(np.degrees(np.arctan2(*axes[:, 1])) % 180))


def source_error_km(arrivals: Arrivals, depth_km: float) -> Array:
    """The standard error, as a length of path, that a buried fault adds to each arrival.

    Its phase changes with period, which delays the waves on one side and advances them on the
    other, just as a shift of the epicentre would. For Rayleigh waves the effect grows with depth
    up to a share of the wavelength; Love waves have far less. The constants are the scatter over
    random faults in a half-space.
    """
    shallow_km, deep_km = 3 * depth_km, 0.06 * arrivals.period_s / arrivals.slowness_s_km
    share = np.where(arrivals.wave.astype(str) == "love", 0.15, 1)
    return np.asarray(share * shallow_km * deep_km / (shallow_km + deep_km))


def widened(ellipse: Ellipse, sigma_km: float) -> Ellipse:
    """With a further independent error of that size in each direction."""
    extra_km = np.sqrt(-2 * np.log(1 - LEVEL)) * sigma_km
    major_km, minor_km = np.hypot([ellipse.major_km, ellipse.minor_km], extra_km).tolist()
    return Ellipse(major_km, minor_km, ellipse.azimuth_deg)
