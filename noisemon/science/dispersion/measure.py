"""All that one correlation can tell by itself, before its cycles are known."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.arrivals import Arrivals, read_off
from noisemon.science.dispersion.bank import Bank, filter_bank
from noisemon.science.dispersion.crossings import Crossings, zero_crossings
from noisemon.science.dispersion.green import greens_function
from noisemon.science.dispersion.reasons import Reason
from noisemon.science.dispersion.ridge import Ridge, track
from noisemon.science.filters import Band

_AMPLE_EVIDENCE = 150
_DECADE = (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)


def standard_periods(band_s: Band) -> Array:
    """Round periods within the band, 16 to a decade."""
    periods = np.array([round(m * 10.0**e, 6) for e in range(-3, 4) for m in _DECADE])
    return np.asarray(periods[(periods >= 0.999 * band_s[0]) & (periods <= 1.001 * band_s[1])])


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
    """A correlation, with the periods and group velocities to search.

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
        return self.distance_km / self.velocity_km_s[1], self.distance_km / self.velocity_km_s[0]

    @property
    def searched_s(self) -> Band:
        """The band, less the periods at which even the slowest wave has no room for a crossing."""
        return self.band_s[0], max(min(self.band_s[1], 2 * self.window_s[1]), self.band_s[0])


@dataclass(frozen=True)
class Measured:
    """(paths, periods) arrays, NaN where unknown.

    A phase is kr as the far field would show it, but for whole cycles. These are the same
    throughout a branch, and -1 is no branch. `reason` is FTAN's, whatever the SNR.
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
        """From what `measure` gave for each path."""
        return cls(*np.asarray(paths, float).transpose(1, 0, 2))


def measure(correlation: Correlation, period_s: Array) -> Array:
    """The fields of `Measured` for one path, as (fields, periods). The periods ascend."""
    short_s, long_s = correlation.searched_s
    inside = (period_s >= 0.999 * short_s) & (period_s <= 1.001 * long_s)
    result = np.full((len(fields(Measured)), len(period_s)), np.nan)
    too_long = (period_s > long_s) & (period_s <= correlation.band_s[1])
    result[1], result[[6, 9]] = np.where(too_long, Reason.TOO_CLOSE, Reason.NO_SIGNAL), -1
    if inside.any() and correlation.distance_km > 0:
        result[:, inside] = _measure(correlation, period_s[inside])
    return result


def measure_nonlinear(linear: Correlation, sides: Array, period_s: Array) -> Array:
    """As `measure`, on the `sides` of a non-linear stack of the same data.

    Such a stack hides its noise, so SNR and uncertainties are those of the linear stack.
    """
    plain = Measured(*measure(linear, period_s))
    own = Measured(*measure(replace(linear, sides=sides, repeats=None), period_s))
    # Where the linear stack has no ridge, its SNR alone gives the errors.
    with np.errstate(divide="ignore"):
        phase_rad = 1 / plain.snr
    honest = replace(
        own,
        snr=plain.snr,
        time_sigma_s=np.where(plain.ftan_branch < 0, phase_rad * period_s / 2, plain.time_sigma_s),
        ftan_sigma_rad=np.where(plain.ftan_branch < 0, phase_rad, plain.ftan_sigma_rad),
        crossing_sigma_rad=plain.crossing_sigma_rad,
    )
    return np.array(list(vars(honest).values()))


def _measure(correlation: Correlation, period_s: Array) -> list[Array]:
    view = best_view(correlation)
    found = arrivals(correlation, view, period_s)
    zeros = zero_crossings(
        view.weights @ correlation.sides, correlation.rate_hz, found, correlation.window_s
    )
    # A crossing takes in the noise of its whole lag window, and FTAN that of about 1.2 periods.
    wider = np.sqrt(np.maximum(zeros.window_s / (2.5 * period_s), 1))
    with np.errstate(divide="ignore"):
        sigma_rad = wider * np.where(found.branch < 0, 1 / found.snr, found.lag_sigma_rad)
    return [
        *(found.snr, found.reason, found.time_s, found.time_sigma_s),
        *(found.lag_rad - np.pi / 4, found.lag_sigma_rad, found.branch),
        *(zeros.phase_rad, sigma_rad, _split_at_slips(zeros, found), zeros.time_s),
    ]


def _split_at_slips(zeros: Crossings, found: Arrivals) -> Array:
    """A new branch begins wherever the crossings gain or lose a cycle on FTAN."""
    cycles = np.rint((zeros.phase_rad - found.lag_rad + np.pi / 4) / (2 * np.pi))
    both = np.flatnonzero(np.isfinite(cycles))
    slips = np.zeros(len(cycles), int)
    slips[both[1:]] = np.diff(cycles[both]) != 0
    return np.where(zeros.branch < 0, -1, zeros.branch * len(cycles) + np.cumsum(slips))


@dataclass(frozen=True)
class View:
    """The FTAN image and ridge of the Green's function from the sides so weighted."""

    weights: Array
    bank: Bank
    ridge: Ridge


def best_view(correlation: Correlation) -> View:
    """Fold, unless the folded arrival is faint and one side alone shows it much more clearly.

    Folding cancels part of the bias from uneven sources, so it is preferred; but it lowers SNR
    once one side is over 2.41 times the other (Chen 2014, 4.3.2).
    """
    rate_hz, repeats, count = correlation.rate_hz, correlation.repeats, len(correlation.sides)
    greens = greens_function(correlation.sides, rate_hz)
    fold = filter_bank(
        greens.mean(axis=0), rate_hz, 0, correlation.searched_s, correlation.window_s
    )

    def view(weights: Array, bank: Bank) -> View:
        if repeats:
            white_rms = np.interp(2 * np.pi / bank.centre, repeats.period_s, repeats.white_rms)
            bank = bank.with_noise(white_rms * bank.centre * np.linalg.norm(weights))
        return View(weights, bank, track(bank))

    folded = view(np.full(count, 1 / count), fold)
    if count == 1 or folded.ridge.evidence > _AMPLE_EVIDENCE:
        return folded
    sides = [
        view(weights, fold.of(green)) for weights, green in zip(np.eye(2), greens, strict=True)
    ]
    alone = max(sides, key=lambda side: side.ridge.evidence)
    return alone if alone.ridge.evidence > 1.3 * folded.ridge.evidence + 5 else folded


def arrivals(correlation: Correlation, view: View, period_s: Array) -> Arrivals:
    parts = None
    if repeats := correlation.repeats:
        greens = greens_function(
            view.weights.astype(np.float32) @ repeats.parts, correlation.rate_hz
        )
        parts = view.bank.spectra(greens), repeats.share
    return read_off(view.bank, view.ridge, correlation.distance_km, period_s, parts=parts)
