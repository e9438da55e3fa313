"""What a location's data may be wrong by, and the confidence ellipse that follows.

The periods at one station share a path and a clock, so stations are the data. An error that
varies as the cosine of azimuth looks just like a shift of the epicentre, and is taken at its
expected size. The other errors show in the residuals, and are rescaled by them. Their expected
size counts as a few more degrees of freedom (Jordan and Sverdrup's K), which leaves an ellipse
even for three stations.
"""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.location.solution import Arrivals, Ellipse, heading

LEVEL = 0.9

_PATH_ERROR = 0.03
"""A calibrated path's error in length, as a share of the reference's distance from the source."""
_COMMON_ERROR = 0.025
"""The same for the part that all paths share: the velocity between reference and source is not
that of the long paths."""
_SURVIVING = 1 / 3
"""Of the variance that independent errors would leave in a station's mean. Group time is the
derivative of phase, so its errors largely cancel across a band. The share is from simulation."""
_SOURCE_HARMONICS = {1: 0.46, 3: 0.18, 5: 0.18, 7: 0.18}
"""How the variance of a fault's delay is spread over harmonics of azimuth. There are only odd
ones, since a point source's phase changes sign between opposite directions."""
_PRIOR_FREEDOM = 4
_OUTLIER_SIGMAS = 2


def fault_delay_s(arrivals: Arrivals, depth_km: float) -> Array:
    """The rms group delay by a buried fault of unknown mechanism, whose phase changes with period.

    For Rayleigh waves it grows with depth up to a share of the period; Love waves have far less.
    The constants are the scatter over random faults in a half-space.
    """
    shallow_s, deep_s = 5 * depth_km * arrivals.slowness_s_km, 0.15 * arrivals.period_s
    share = np.where(arrivals.wave.astype(str) == "love", 0.15, 1)
    return np.asarray(share * shallow_s * deep_s / (shallow_s + deep_s))


def expected_error_s(arrivals: Arrivals, offset_km: float) -> Array:
    """Each arrival's, if the paths were calibrated `offset_km` from the source."""
    own_s = np.hypot(arrivals.sigma_s, arrivals.source_s)
    return np.asarray(np.hypot(own_s, _path_error_s(arrivals, offset_km)))


def _path_error_s(arrivals: Arrivals, offset_km: float) -> float:
    """What calibrating away from the source costs, and never quite nothing."""
    offset_s = _PATH_ERROR * offset_km * np.median(arrivals.slowness_s_km)
    return float(np.hypot(offset_s, 0.001 * np.median(arrivals.period_s)))


def weighted_median(values: Array, weight: Array) -> Array:
    """Along the last axis, which is kept."""
    order = np.argsort(values, axis=-1)
    middle = (np.cumsum(weight[order], axis=-1) >= weight.sum() / 2).argmax(axis=-1, keepdims=True)
    return np.take_along_axis(values, np.take_along_axis(order, middle, -1), -1)


def confidence(
    arrivals: Arrivals, residual_s: Array, azimuth_deg: Array, offset_km: float
) -> tuple[Ellipse, float]:
    """The ellipse at LEVEL, and the standard error of the origin time.

    Near the least absolute misfit, an arrival pulls in proportion to its weight squared.
    """
    stations, first = np.unique(arrivals.station, return_index=True)
    member = stations[:, None] == arrivals.station
    weight = 1 / expected_error_s(arrivals, offset_km)
    pull = member @ weight**2
    share = member * weight**2 / pull[:, None]
    middle_s = np.concatenate([weighted_median(residual_s[own], weight[own]) for own in member])
    scatter_s = _scatter_s(arrivals.sigma_s, weight, residual_s - middle_s @ member, len(first))
    seen, unseen = _covariances(arrivals, share, scatter_s, azimuth_deg[first], offset_km)

    slopes = heading(azimuth_deg[first]) * (share @ arrivals.slowness_s_km)[:, None]
    design = np.column_stack([slopes, np.ones(len(first))])
    gain = np.linalg.solve(design.T * pull @ design, design.T * pull)
    freedom = _PRIOR_FREEDOM + len(first) - 3
    seen *= (_PRIOR_FREEDOM + _chi_square(middle_s, seen, design @ gain)) / freedom
    seen, unseen = gain @ seen @ gain.T, gain @ unseen @ gain.T
    twice_f = freedom * ((1 - LEVEL) ** (-2 / freedom) - 1)
    shape_km2 = twice_f * seen - 2 * np.log(1 - LEVEL) * unseen
    return _ellipse(shape_km2[:2, :2]), float(np.sqrt(seen[2, 2] + unseen[2, 2]))


def _scatter_s(sigma_s: Array, weight: Array, within_s: Array, stations: int) -> Array:
    """Each measurement's error: as stated, plus any scatter among periods well beyond that."""
    ratio = np.sqrt(np.pi / 2) * (np.abs(within_s) @ weight) / max(len(weight) - stations, 1)
    return np.asarray(np.sqrt(sigma_s**2 + max(ratio**2 - 2, 0) / weight**2))


def _covariances(
    arrivals: Arrivals, share: Array, scatter_s: Array, azimuth_deg: Array, offset_km: float
) -> tuple[Array, Array]:
    """Of the stations' times: the part that leaves residuals, and the part that leaves none.

    The misfit is robust, so one wave's shift is held back by the other wave, as far as that has
    a say in it.
    """
    apart = np.radians(azimuth_deg[:, None] - azimuth_deg)
    harmonics = [part * np.cos(order * apart) for order, part in _SOURCE_HARMONICS.items()]
    by_wave = arrivals.wave[:, None] == np.unique(arrivals.wave)
    source_s = share * arrivals.source_s @ by_wave
    say = np.sqrt((share @ by_wave).mean(axis=0))
    source, common = source_s @ source_s.T, source_s * say @ source_s.T
    own = _SURVIVING * share**2 @ scatter_s**2 + _path_error_s(arrivals, offset_km) ** 2
    common_s = _COMMON_ERROR * offset_km * np.median(arrivals.slowness_s_km)
    seen = np.diag(own) + source * sum(harmonics[1:])
    return seen, common * harmonics[0] + common_s**2 * (1 + np.cos(apart))


def _chi_square(residual_s: Array, covariance: Array, fitted: Array) -> float:
    """Scaled to average the number of stations beyond three. Outliers count only so far."""
    spare = len(residual_s) - 3
    if not spare:
        return 0.0
    left = np.eye(len(fitted)) - fitted
    expected = np.sum(np.diag(left @ covariance @ left.T) / np.diag(covariance))
    ratios = np.abs(residual_s) / np.sqrt(np.diag(covariance))
    typical = max(1.48 * np.median(np.sort(ratios)[3:]), 1)
    return float(np.sum(np.minimum(ratios, _OUTLIER_SIGMAS * typical) ** 2) * spare / expected)


def _ellipse(shape_km2: Array) -> Ellipse:
    squares, axes = np.linalg.eigh(shape_km2)
    minor_km, major_km = np.sqrt(squares).tolist()
    return Ellipse(major_km, minor_km, float(np.degrees(np.arctan2(*axes[:, 1])) % 180))
