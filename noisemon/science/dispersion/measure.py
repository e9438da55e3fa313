"""All that one correlation can tell by itself, before its cycles are known."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals, SubStacks, read_off, travel_window_s
from noisemon.science.dispersion.bank import Bank, filter_bank
from noisemon.science.dispersion.crossings import Crossings, zero_crossings
from noisemon.science.dispersion.green import FAR_FIELD_PHASE_RAD, greens_function
from noisemon.science.dispersion.readings import NO_BRANCH
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import Ridge, track
from noisemon.science.filters import Band

PERIODS_OF_A_DECADE = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)
"""Round numbers that are about evenly spaced in ln(period)."""

DECADES = range(-3, 4)
PERIOD_DECIMALS = 6
"""The standard periods run from 1 ms to 9,000 s, and are rounded so that they print as written."""

BAND_SLACK = (0.999, 1.001)
"""Factors on a band's two ends, so that rounding does not lose a period that lies on one."""

AMPLE_EVIDENCE = 150
"""A folded ridge with this much evidence is used without trying the sides, which saves two
images."""

ONE_SIDE_EVIDENCE_RATIO = 1.3
ONE_SIDE_EVIDENCE_MARGIN = 5
"""One side is used alone if it has 1.3 times the folded evidence, and 5 more. With less, the better
of two noisy sides would often win by chance."""

FTAN_NOISE_PERIODS = 2.5
"""The length of lag window at which a crossing is taken to be as noisy as FTAN's phase. A longer
window raises its sigma by the root of the ratio."""


def standard_periods(band_s: Band) -> Array:
    """The ascending (periods,) round periods in seconds within the band, 16 to a decade."""
    periods = []
    for decade in DECADES:
        periods += [round(each * 10.0**decade, PERIOD_DECIMALS) for each in PERIODS_OF_A_DECADE]
    period_s = np.array(periods)
    return np.asarray(period_s[_within(period_s, band_s)])


def _within(period_s: Array, band_s: Band) -> Array:
    """Which periods lie in the band, or on its ends."""
    short_s = BAND_SLACK[0] * band_s[0]
    long_s = BAND_SLACK[1] * band_s[1]
    return np.asarray((period_s >= short_s) & (period_s <= long_s))


@dataclass(frozen=True)
class Repeats:
    """What is known of a stack's noise beyond the stack itself.

    `parts` is (parts, sides, lags): independent sub-stacks, each with its `share` of the stacked
    time. `white_rms` is, at each of the ascending `period_s`, the rms of white noise with the
    spectral level that ONL predicts for one side of the stack.
    """

    parts: Array
    share: Array
    period_s: Array
    white_rms: Array


@dataclass(frozen=True)
class Correlation:
    """A correlation, with the periods and the slowest and fastest group velocity to search.

    `sides` is (sides, lags from zero): the causal and acausal halves, or one that is folded
    already.
    """

    sides: Array
    rate_hz: float
    distance_km: float
    band_s: Band
    velocity_km_s: tuple[float, float]
    repeats: Repeats | None = None

    @property
    def window_s(self) -> tuple[float, float]:
        """The earliest and latest group time."""
        return travel_window_s(self.distance_km, self.velocity_km_s)

    @property
    def searched_s(self) -> Band:
        """The band, less the periods at which even the slowest wave has no room for a crossing."""
        short_s, long_s = self.band_s
        half_cycle_period_s = 2 * self.window_s[1]
        long_s = min(long_s, half_cycle_period_s)
        return short_s, max(long_s, short_s)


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
    def of(cls, paths: Sequence[Array] | Array) -> "Measured":
        """From the (fields, periods) array that `measure` gave for each path."""
        by_field = np.asarray(paths, float).transpose(1, 0, 2)
        return cls(*by_field)

    def as_array(self) -> Array:
        """The fields in order, along a new first axis."""
        return np.array([getattr(self, field.name) for field in fields(self)], float)


@dataclass(frozen=True)
class View:
    """The FTAN image and ridge of the Green's function from the sides with these `weights`."""

    weights: Array
    bank: Bank
    ridge: Ridge


def measure(correlation: Correlation, period_s: Array) -> Array:
    """FTAN and zero crossings on one path, at ascending periods.

    The result is (fields, periods), with the fields, units and signs of `Measured`.
    """
    result = _unmeasured(correlation, period_s).as_array()
    searched = _within(period_s, correlation.searched_s)
    if searched.any() and correlation.distance_km > 0:
        result[:, searched] = _measure_searched(correlation, period_s[searched]).as_array()
    return result


def measure_nonlinear(linear: Correlation, sides: Array, period_s: Array) -> Array:
    """As `measure`, on the (sides, lags from zero) of a non-linear stack of the same data.

    Such a stack hides its noise, so SNR and uncertainties are those of the linear stack.
    """
    nonlinear = replace(linear, sides=sides, repeats=None)
    of_linear = Measured(*measure(linear, period_s))
    of_nonlinear = Measured(*measure(nonlinear, period_s))

    # Where the linear stack has no ridge, its SNR alone gives the errors.
    no_ridge = of_linear.ftan_branch == NO_BRANCH
    phase_sigma_rad = _phase_sigma_rad(of_linear.snr)
    time_sigma_s = phase_sigma_rad * period_s / 2
    combined = replace(
        of_nonlinear,
        snr=of_linear.snr,
        time_sigma_s=np.where(no_ridge, time_sigma_s, of_linear.time_sigma_s),
        ftan_sigma_rad=np.where(no_ridge, phase_sigma_rad, of_linear.ftan_sigma_rad),
        crossing_sigma_rad=of_linear.crossing_sigma_rad,
    )
    return combined.as_array()


def _phase_sigma_rad(snr: Array) -> Array:
    """Noise turns a phase by 1 / SNR, which is infinite where there is no signal."""
    with np.errstate(divide="ignore"):
        return np.asarray(1 / snr)


def _unmeasured(correlation: Correlation, period_s: Array) -> Measured:
    """One path with no values, and the reason that holds for each period if it is not searched."""
    too_long = (period_s > correlation.searched_s[1]) & (period_s <= correlation.band_s[1])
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
    found = arrivals(correlation, view, period_s)
    folded = view.weights @ correlation.sides
    crossings = zero_crossings(folded, correlation.rate_hz, found, correlation.window_s)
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


def best_view(correlation: Correlation) -> View:
    """Fold, unless the folded arrival is faint and one side alone shows it much more clearly.

    Folding cancels part of the bias from uneven sources, so it is preferred; but it lowers SNR
    once one side is over 2.41 times the other (Chen 2014, 4.3.2).
    """
    greens = greens_function(correlation.sides, correlation.rate_hz)
    sides = len(greens)
    bank = filter_bank(
        greens.mean(axis=0),
        correlation.rate_hz,
        start_s=0,
        band_s=correlation.searched_s,
        window_s=correlation.window_s,
    )
    folded = _view(np.full(sides, 1 / sides), bank, correlation.repeats)
    if sides == 1 or folded.ridge.evidence > AMPLE_EVIDENCE:
        return folded

    one_sided = []
    for weights, green in zip(np.eye(2), greens, strict=True):
        one_sided.append(_view(weights, bank.applied_to(green), correlation.repeats))
    best_side = max(one_sided, key=lambda view: view.ridge.evidence)
    needed = ONE_SIDE_EVIDENCE_RATIO * folded.ridge.evidence + ONE_SIDE_EVIDENCE_MARGIN
    return best_side if best_side.ridge.evidence > needed else folded


def _view(weights: Array, bank: Bank, repeats: Repeats | None) -> View:
    """Follow the ridge, against no less noise than ONL predicts."""
    if repeats is not None:
        side_rms = np.interp(2 * np.pi / bank.centre, repeats.period_s, repeats.white_rms)
        # The time derivative multiplies noise by omega, and the sides' noises add in quadrature.
        bank = bank.with_noise_floor(side_rms * bank.centre * np.linalg.norm(weights))
    return View(weights, bank, track(bank))


def arrivals(correlation: Correlation, view: View, period_s: Array) -> Arrivals:
    """FTAN's group times and phase lags along the view's ridge, with no limit on SNR.

    The uncertainties take in the scatter of the correlation's sub-stacks, if it has any.
    """
    parts = None
    if correlation.repeats is not None:
        folded_parts = view.weights.astype(np.float32) @ correlation.repeats.parts
        greens = greens_function(folded_parts, correlation.rate_hz)
        parts = SubStacks(view.bank.transform.spectra(greens), correlation.repeats.share)
    return read_off(view.bank, view.ridge, correlation.distance_km, period_s, parts=parts)
