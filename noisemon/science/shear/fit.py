"""The search for the model that fits the curves best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.shear.continental import continental_prior, reaches_mantle
from noisemon.science.shear.descent import Descent
from noisemon.science.shear.forward import Observation
from noisemon.science.shear.guess import first_guess
from noisemon.science.shear.model import INTERFACE_KM
from noisemon.science.shear.options import ShearOptions
from noisemon.science.shear.problem import Problem
from noisemon.science.shear.shallow import shallow_prior

MIN_PERIODS = 3
"""Fewer periods show no bend in a curve, so the profile would be little but the prior."""

_POOR_MISFIT = 2.0
"""Errors that are right give a misfit near 1. At twice that, other starts are worth their time."""

_NO_FIT_MISFIT = 4.0
"""A model that misses the curves by two sigma rms casts doubt on the continental prior itself."""

_LOW_VELOCITY_ZONE_GAIN = 9.0
"""The fall in chi-square for which a low-velocity zone is admitted, if that also halves it. It is
three sigma for one more degree of freedom."""

_OTHER_INTERFACE_SHARES = (0.15, 0.7)
"""Where in its range the interface is tried after a poor fit: once shallow, and once deep."""


@dataclass(frozen=True)
class Fit:
    """The best model, with its residuals in sigmas, and their derivatives, (periods, 13).

    `chi_square` is with the errors as given, before any were raised.
    """

    problem: Problem
    parameters: Array
    residuals: Array
    jacobian: Array
    chi_square: float

    @property
    def misfit(self) -> float:
        """Chi-square over the number of velocities: eq. 5.4 of Xie (2017)."""
        return self.chi_square / len(self.residuals)

    @property
    def covariance(self) -> Array:
        """(13, 13), linearised, with a Gaussian of the same variance for the uniform prior."""
        from_curves = self.jacobian.T @ self.jacobian
        from_prior = np.diag(self.problem.prior.inverse_variance)
        return np.linalg.inv(from_curves + from_prior)


def best_fit(observations: Sequence[Observation], options: ShearOptions) -> Fit:
    """The model of least misfit, under the prior that suits the curves.

    Curves that no ordinary crust and mantle can fit get the prior without a Moho. If even the best
    model misses the curves by more than their errors, those are raised. Raises `NotEnoughDataError`
    for too few periods, or if the first guess traps no wave.
    """
    _check_periods(observations)
    sigma_km_s = _errors_km_s(observations, options)
    guess = first_guess(observations)
    shallow = Problem(observations, options, shallow_prior(guess), sigma_km_s)
    if not reaches_mantle(guess, options.moho_km):
        return _with_raised_errors(_fit(shallow))

    fit = _fit(replace(shallow, prior=continental_prior(guess, options.moho_km)))
    if fit.misfit > _NO_FIT_MISFIT and options.moho_km is None:
        without_moho = _fit(shallow)
        if without_moho.misfit < fit.misfit / 2:
            fit = without_moho
    return _with_raised_errors(fit)


def _check_periods(observations: Sequence[Observation]) -> None:
    periods_s = {period_s for each in observations for period_s in each.curve.period_s.tolist()}
    if len(periods_s) < MIN_PERIODS:
        raise NotEnoughDataError(
            f"too few periods: {len(periods_s)}, and a profile needs {MIN_PERIODS}"
        )


def _errors_km_s(observations: Sequence[Observation], options: ShearOptions) -> Array:
    """The stated sigmas, with a default for those that are missing and a floor under all."""
    observed_km_s = np.concatenate([each.curve.velocity_km_s for each in observations])
    stated_km_s = np.concatenate([each.curve.sigma_km_s for each in observations])
    sigma_km_s = np.where(stated_km_s > 0, stated_km_s, options.error * observed_km_s)
    return np.asarray(np.maximum(sigma_km_s, options.least_error * observed_km_s))


def _with_raised_errors(fit: Fit) -> Fit:
    """Scale the errors up until the residuals are at most one sigma rms."""
    factor = max(np.sqrt(fit.misfit), 1)
    return replace(
        fit,
        problem=replace(fit.problem, sigma_km_s=fit.problem.sigma_km_s * factor),
        residuals=fit.residuals / factor,
        jacobian=fit.jacobian / factor,
    )


def _fit(problem: Problem) -> Fit:
    """With velocity rising to the interface, unless the options or the curves say otherwise."""
    monotonic = problem.options.monotonic
    free_problem = replace(problem, prior=replace(problem.prior, monotonic=False))
    if monotonic is False:
        return _search(free_problem, problem.prior.start)
    rising = _search(problem, problem.prior.start)
    if monotonic is None and rising.misfit > 1:
        free = _search(free_problem, rising.parameters)
        gain = rising.chi_square - free.chi_square
        if gain > max(_LOW_VELOCITY_ZONE_GAIN, free.chi_square):
            return free
    return rising


def _search(problem: Problem, start: Array) -> Fit:
    """A poor fit may be a local minimum, so other depths of the interface are then tried."""
    prior = problem.prior
    best = _descend(problem, start)
    for share in _OTHER_INTERFACE_SHARES:
        other_start = prior.start.copy()
        other_start[INTERFACE_KM] = prior.low[INTERFACE_KM] + share * prior.width[INTERFACE_KM]
        if best.misfit > _POOR_MISFIT and np.isfinite(problem.log_posterior(other_start)):
            other = _descend(problem, other_start)
            if other.chi_square < best.chi_square:
                best = other
    return best


def _descend(problem: Problem, start: Array) -> Fit:
    parameters, residuals, jacobian = Descent(problem.residuals, problem.prior).run(start)
    return Fit(problem, parameters, residuals, jacobian, chi_square=float(residuals @ residuals))
