"""All that one correlation can tell by itself, before its cycles are known."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.crossings import Crossings, zero_crossings
from noisemon.science.dispersion.green import FAR_FIELD_PHASE_RAD
from noisemon.science.dispersion.periods import within_band
from noisemon.science.dispersion.readings import NO_BRANCH
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.view import best_view, view_arrivals

FTAN_NOISE_PERIODS = 2.5
"""The length of lag window at which a crossing is taken to be as noisy as FTAN's phase. A longer
window raises its sigma by the root of the ratio."""


@dataclass(frozen=True)
class Measured:
    """(paths, periods) arrays, NaN where unknown. They are stored in the order of these fields.

    A phase is kr as the far field would show it, but for whole cycles. These are the same
    throughout a branch, and -1 is no branch. `reason` is FTAN's, whatever the SNR. `time_s` is
    FTAN's group time, and `crossing_time_s` that which the spacing of the crossings implies.
    """

    snr: Array
    reason: Array
    time_s: Array
    time_sigma_s: Array
    ftan_rad: Array
    ftan_sigma_rad: Array
    ftan_branch: Array
    crossing_rad: Array
    crossing_sigma_rad: Array
    crossing_branch: Array
    crossing_time_s: Array

    @classmethod
    def of(cls, paths: Sequence["Measured"]) -> "Measured":
        """Of several paths, from what `measure` gave for each."""
        return cls.from_array(np.array([path.as_array() for path in paths]))

    @classmethod
    def from_array(cls, paths: Array) -> "Measured":
        """From a (paths, fields, periods) array, which holds each path's `as_array`."""
        by_field = np.asarray(paths, float).transpose(1, 0, 2)
        return cls(*by_field)

    def as_array(self) -> Array:
        """The fields in order, along a new first axis."""
        return np.array([getattr(self, field.name) for field in fields(self)], float)


def measure(correlation: Correlation, period_s: Array) -> Measured:
    """FTAN and zero crossings on one path, at ascending periods.

    The result's arrays are (periods,), and `Measured` gives their units and signs.
    """
    result = _unmeasured(correlation, period_s).as_array()
    searched = within_band(period_s, correlation.searched_band_s)
    if searched.any() and correlation.distance_km > 0:
        result[:, searched] = _measure_searched(correlation, period_s[searched]).as_array()
    return Measured(*result)


def measure_nonlinear(linear: Correlation, sides: Array, period_s: Array) -> Measured:
    """As `measure`, on the (sides, lags from zero) of a non-linear stack of the same data.

    Such a stack hides its noise, so SNR and uncertainties are those of the linear stack.
    """
    nonlinear = replace(linear, sides=sides, noise=None)
    of_linear = measure(linear, period_s)
    of_nonlinear = measure(nonlinear, period_s)

    # Where the linear stack has no ridge, its SNR alone gives the errors.
    no_ridge = of_linear.ftan_branch == NO_BRANCH
    phase_sigma_rad = _phase_sigma_rad(of_linear.snr)
    time_sigma_s = phase_sigma_rad * period_s / 2
    return replace(
        of_nonlinear,
        snr=of_linear.snr,
        time_sigma_s=np.where(no_ridge, time_sigma_s, of_linear.time_sigma_s),
        ftan_sigma_rad=np.where(no_ridge, phase_sigma_rad, of_linear.ftan_sigma_rad),
        crossing_sigma_rad=of_linear.crossing_sigma_rad,
    )


def _phase_sigma_rad(snr: Array) -> Array:
    """Noise turns a phase by 1 / SNR, which is infinite where there is no signal."""
    with np.errstate(divide="ignore"):
        return np.asarray(1 / snr)


def _unmeasured(correlation: Correlation, period_s: Array) -> Measured:
    """One path with no values, and the reason that holds for each period if it is not searched."""
    too_long = (period_s > correlation.searched_band_s[1]) & (period_s <= correlation.band_s[1])
    unknown = np.full((len(fields(Measured)), len(period_s)), np.nan)
    no_branch = np.full(len(period_s), NO_BRANCH)
    return replace(
        Measured(*unknown),
        reason=np.where(too_long, Reason.TOO_CLOSE, Reason.NO_SIGNAL),
        ftan_branch=no_branch,
        crossing_branch=no_branch,
    )


def _measure_searched(correlation: Correlation, period_s: Array) -> Measured:
    """One path by both methods, at periods that all lie in the searched band."""
    view = best_view(correlation)
    found = view_arrivals(correlation, view, period_s)
    folded = view.weights @ correlation.sides
    crossings = zero_crossings(folded, correlation.rate_hz, found, correlation.travel_window_s)
    return Measured(
        snr=found.snr,
        reason=found.reason,
        time_s=found.time_s,
        time_sigma_s=found.time_sigma_s,
        # A Green's function lags by kr + pi/4.
        ftan_rad=found.lag_rad - FAR_FIELD_PHASE_RAD,
        ftan_sigma_rad=found.lag_sigma_rad,
        ftan_branch=found.branch,
        crossing_rad=crossings.phase_rad,
        crossing_sigma_rad=_crossing_sigma_rad(crossings, found),
        crossing_branch=_split_at_slips(crossings, found),
        crossing_time_s=crossings.time_s,
    )


def _crossing_sigma_rad(crossings: Crossings, found: Arrivals) -> Array:
    """FTAN's sigma, raised because a crossing takes in the noise of its whole lag window."""
    no_ridge = found.branch == NO_BRANCH
    ftan_sigma_rad = np.where(no_ridge, _phase_sigma_rad(found.snr), found.lag_sigma_rad)
    window_ratio = crossings.window_s / (FTAN_NOISE_PERIODS * found.period_s)
    return np.asarray(np.sqrt(np.maximum(window_ratio, 1)) * ftan_sigma_rad)


def _split_at_slips(crossings: Crossings, found: Arrivals) -> Array:
    """The crossings' branches, with a new one wherever they gain or lose a cycle on FTAN."""
    ahead_rad = crossings.phase_rad - found.lag_rad + FAR_FIELD_PHASE_RAD
    cycles_ahead = np.rint(ahead_rad / (2 * np.pi))
    compared = np.flatnonzero(np.isfinite(cycles_ahead))
    periods = len(cycles_ahead)
    slips = np.zeros(periods, int)
    slips[compared[1:]] = np.diff(cycles_ahead[compared]) != 0
    # There are fewer slips than periods, so no two branches get the same number.
    branch = crossings.branch * periods + np.cumsum(slips)
    return np.where(crossings.branch == NO_BRANCH, NO_BRANCH, branch)
