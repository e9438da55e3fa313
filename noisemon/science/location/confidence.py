"""The confidence ellipse of an epicentre, and the error of its origin time.

The periods at one station share a path and a clock, so stations are the data. An error that
varies as the cosine of azimuth looks just like a shift of the epicentre, and is taken at its
expected size. The other errors show in the residuals, and are rescaled by them. Their expected
size counts as a few more degrees of freedom (Jordan and Sverdrup's K), which leaves an ellipse
even for three stations.
"""

from typing import NamedTuple

import numpy as np

from noisemon.science.angles import azimuth_of_deg, wrap_axis_deg
from noisemon.science.arrays import Array
from noisemon.science.geodesy import heading
from noisemon.science.location.coverage import UNKNOWNS
from noisemon.science.location.error_model import expected_error_s, station_covariance
from noisemon.science.location.least_absolute import weighted_median
from noisemon.science.location.solution import Arrivals, Ellipse
from noisemon.science.robust import robust_sigma

CONFIDENCE_LEVEL = 0.9
"""The chance that the ellipse holds the true epicentre. Bulletins customarily give this one."""

_PRIOR_FREEDOM = 4
"""The expected errors count for as much as this many spare stations. This and the next two were
set on the simulation of `python -m benchmarks location`, on other seeds than it reports."""
_OUTLIER_SIGMAS = 2
"""A station's residual counts up to this many typical ones, as the fit ignores an outlier too."""
_TOLERATED_VARIANCE_RATIO = 2
"""Periods may scatter with this many times their expected variance before their errors grow."""

_MEAN_DEVIATION_TO_SIGMA = np.sqrt(np.pi / 2)
"""The standard deviation of a normal distribution over its mean absolute deviation."""


class Confidence(NamedTuple):
    """The epicentre's ellipse at CONFIDENCE_LEVEL, and the standard error of the origin time."""

    ellipse: Ellipse
    time_sigma_s: float


class _StationMeans(NamedTuple):
    """The arrivals, reduced to one datum for each station."""

    weight: Array
    """Each station's weight in the fit, as that of least squares, in 1/s2."""
    share: Array
    """Each arrival's part in its station's mean, (stations, arrivals). Rows sum to 1."""
    residual_s: Array
    """Each station's median residual."""
    noise_s: Array
    """Each arrival's measurement error."""


def confidence(
    arrivals: Arrivals, residual_s: Array, azimuth_deg: Array, offset_km: float
) -> Confidence:
    """The errors of a solution, from each arrival's residual and its azimuth from the epicentre.

    `offset_km` is how far from the source the paths were calibrated.
    """
    station_azimuth_deg = azimuth_deg[arrivals.station_index().first_arrival]
    means = _station_means(arrivals, residual_s, offset_km)
    errors = station_covariance(
        arrivals, means.share, means.noise_s, station_azimuth_deg, offset_km
    )

    # The inverse turns the stations' times into east, north and origin time.
    design = design_matrix(station_azimuth_deg, means.share @ arrivals.slowness_s_km)
    weighted = design.T * means.weight
    inverse = np.linalg.solve(weighted @ design, weighted)

    freedom = _PRIOR_FREEDOM + len(station_azimuth_deg) - UNKNOWNS
    chi_square = _chi_square(means.residual_s, errors.visible_s2, design @ inverse)
    rescaled_s2 = errors.visible_s2 * ((_PRIOR_FREEDOM + chi_square) / freedom)
    visible = inverse @ rescaled_s2 @ inverse.T
    hidden = inverse @ errors.hidden_s2 @ inverse.T

    ellipse = _ellipse(visible[:2, :2], hidden[:2, :2], freedom)
    time_sigma_s = float(np.sqrt(visible[2, 2] + hidden[2, 2]))
    return Confidence(ellipse, time_sigma_s)


def design_matrix(azimuth_deg: Array, slowness_s_km: Array) -> Array:
    """How arrival times change with the source's east and north in km and its time, (rows, 3).

    A source that moves towards a station arrives there earlier.
    """
    slopes_s_km = -heading(azimuth_deg) * slowness_s_km[:, None]
    return np.column_stack([slopes_s_km, np.ones(len(azimuth_deg))])


def _station_means(arrivals: Arrivals, residual_s: Array, offset_km: float) -> _StationMeans:
    at_station = np.unique(arrivals.station)[:, None] == arrivals.station
    weight = 1 / expected_error_s(arrivals, offset_km)

    # Near the least absolute misfit, an arrival pulls in proportion to its weight squared.
    station_weight = at_station @ weight**2
    share = at_station * weight**2 / station_weight[:, None]

    medians_s = [weighted_median(residual_s[own], weight[own]) for own in at_station]
    station_residual_s = np.concatenate(medians_s)
    within_station_s = residual_s - station_residual_s @ at_station
    noise_s = _noise_s(arrivals.sigma_s, weight, within_station_s, len(at_station))
    return _StationMeans(station_weight, share, station_residual_s, noise_s)


def _noise_s(sigma_s: Array, weight: Array, within_station_s: Array, stations: int) -> Array:
    """Each measurement's error: as stated, plus any scatter among periods well beyond that."""
    freedom = max(len(weight) - stations, 1)
    scatter_ratio = _MEAN_DEVIATION_TO_SIGMA * (np.abs(within_station_s) @ weight) / freedom
    excess = max(scatter_ratio**2 - _TOLERATED_VARIANCE_RATIO, 0)
    return np.asarray(np.sqrt(sigma_s**2 + excess / weight**2))


def _chi_square(residual_s: Array, covariance_s2: Array, hat_matrix: Array) -> float:
    """The sum of the squared residuals in sigmas, scaled to average the number of spare stations.

    `hat_matrix` turns the stations' observed times into the fitted ones.
    """
    spare_stations = len(residual_s) - UNKNOWNS
    if spare_stations == 0:
        return 0.0
    variance_s2 = np.diag(covariance_s2)
    unfitted = np.eye(len(hat_matrix)) - hat_matrix
    residual_variance_s2 = np.diag(unfitted @ covariance_s2 @ unfitted.T)
    expected_sum = np.sum(residual_variance_s2 / variance_s2)

    sigmas = np.abs(residual_s) / np.sqrt(variance_s2)
    # A fit of least absolute misfit passes through one datum for each unknown. Those residuals
    # say nothing of the errors.
    informative = np.sort(sigmas)[UNKNOWNS:]
    typical = max(float(robust_sigma(informative)), 1)
    clipped = np.minimum(sigmas, _OUTLIER_SIGMAS * typical)
    return float(np.sum(clipped**2) * spare_stations / expected_sum)


def _ellipse(visible_km2: Array, hidden_km2: Array, freedom: int) -> Ellipse:
    """The ellipse of two covariances of east and north.

    The visible one was estimated with n degrees of freedom, so it is scaled by a quantile of the
    F distribution. The hidden one is taken as known, and scaled by one of chi-square. In two
    dimensions, with p the chance of a miss:

        2 F(2, n) = n (p ** (-2 / n) - 1)        chi-square(2) = -2 ln(p)
    """
    miss_chance = 1 - CONFIDENCE_LEVEL
    visible_scale = freedom * (miss_chance ** (-2 / freedom) - 1)
    hidden_scale = -2 * np.log(miss_chance)
    shape_km2 = visible_scale * visible_km2 + hidden_scale * hidden_km2

    semi_axes_km2, directions = np.linalg.eigh(shape_km2)
    minor_km, major_km = np.sqrt(semi_axes_km2).tolist()
    major_east, major_north = directions[:, 1]
    azimuth_deg = wrap_axis_deg(azimuth_of_deg(major_east, major_north))
    return Ellipse(major_km, minor_km, float(azimuth_deg))
