"""The misfit of a model to the curves, and the model that fits them best."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.shear.forward import Observation, dispersion, vp_and_density
from noisemon.science.shear.model import INTERFACE_KM, LOWER, Prior, ShearOptions, choose_prior

LEAST_PERIODS = 3
_POOR_MISFIT, _NO_FIT = 2.0, 4.0
_CLEAR_GAIN = 9.0
"""The fall in chi-square for which a low-velocity zone is admitted, if that also halves it."""


@dataclass(frozen=True)
class Problem:
    """`sigma_km_s` runs through all the curves, in order."""

    observations: Sequence[Observation]
    options: ShearOptions
    prior: Prior
    sigma_km_s: Array

    @cached_property
    def observed_km_s(self) -> Array:
        return np.concatenate([each.curve.velocity_km_s for each in self.observations])

    def predict(self, parameters: Array) -> Array:
        tops_km, vs = self.prior.layers(parameters)
        vp, density = vp_and_density(vs, self.options.sediment_vp_vs, self.options.rock_vp_vs)
        return np.concatenate([dispersion(o, tops_km, vp, vs, density) for o in self.observations])

    def residuals(self, parameters: Array) -> Array:
        return np.asarray((self.predict(parameters) - self.observed_km_s) / self.sigma_km_s)

    def log_posterior(self, parameters: Array) -> float:
        """Less half of N times the misfit of Xie (2017) eq. 5.4, within the prior."""
        if not self.prior.allows(parameters):
            return -np.inf
        residuals = self.residuals(parameters)
        value = -0.5 * float(residuals @ residuals)
        return value if value == value else -np.inf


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
        return self.chi_square / len(self.residuals)

    @property
    def covariance(self) -> Array:
        """Linearised, with a Gaussian of the same variance in place of the uniform prior."""
        prior = self.problem.prior
        damping = np.diag(12 / (prior.high - prior.low) ** 2)
        return np.linalg.inv(self.jacobian.T @ self.jacobian + damping)


def best_fit(observations: Sequence[Observation], options: ShearOptions) -> Fit:
    """Curves that no ordinary crust and mantle can fit get the prior without a Moho.

    If even the best model misses the curves by more than their errors, those are raised.
    """
    periods = {period for each in observations for period in each.curve.period_s.tolist()}
    if len(periods) < LEAST_PERIODS:
        raise NotEnoughDataError(
            f"too few periods: {len(periods)}, and a profile needs {LEAST_PERIODS}"
        )
    observed, stated = np.hstack(
        [[o.curve.velocity_km_s, o.curve.sigma_km_s] for o in observations]
    )
    sigma = np.maximum(
        np.where(stated > 0, stated, options.error * observed), options.least_error * observed
    )
    fit = _fit(Problem(observations, options, choose_prior(observations, options), sigma))
    if fit.misfit > _NO_FIT and fit.problem.prior.has_moho and options.moho_km is None:
        unusual = _fit(replace(fit.problem, prior=choose_prior(observations, options, False)))
        fit = unusual if unusual.misfit < fit.misfit / 2 else fit
    excess = max(np.sqrt(fit.misfit), 1)
    problem = replace(fit.problem, sigma_km_s=sigma * excess)
    return Fit(
        problem, fit.parameters, fit.residuals / excess, fit.jacobian / excess, fit.chi_square
    )


def _fit(problem: Problem) -> Fit:
    """With velocity rising to the interface, unless the options or the curves say otherwise."""
    monotonic, loose = (
        problem.options.monotonic,
        replace(problem, prior=replace(problem.prior, monotonic=False)),
    )
    fit = _search(loose if monotonic is False else problem, problem.prior.start)
    if monotonic is None and fit.misfit > 1:
        free = _search(loose, fit.parameters)
        if fit.chi_square - free.chi_square > max(_CLEAR_GAIN, free.chi_square):
            return free
    return fit


def _search(problem: Problem, start: Array) -> Fit:
    """A poor fit may be a local minimum, so other depths of the interface are then tried."""
    fit, prior = _descend(problem, start), problem.prior
    for share in (0.15, 0.7):
        other = prior.start.copy()
        other[INTERFACE_KM] = (prior.low + share * (prior.high - prior.low))[INTERFACE_KM]
        if fit.misfit > _POOR_MISFIT and np.isfinite(problem.log_posterior(other)):
            fit = min(fit, _descend(problem, other), key=lambda each: each.chi_square)
    return fit


def _descend(problem: Problem, parameters: Array) -> Fit:
    """Levenberg-Marquardt within the prior's rules, damped towards its first guess."""
    prior = problem.prior
    damping = np.sqrt(12) / (prior.high - prior.low)

    def cost(model: Array, residuals: Array) -> float:
        return float(np.sum(residuals**2) + np.sum((damping * (model - prior.start)) ** 2))

    residuals = problem.residuals(parameters)
    if not np.isfinite(residuals).all():
        raise NotEnoughDataError(
            "no layered model like this curve traps the wave at all its periods"
        )
    caution = 0.5
    for _ in range(20):
        jacobian, before = _jacobian(problem, parameters, residuals), cost(parameters, residuals)
        while caution < 1e3:
            matrix = np.vstack([jacobian, np.diag(damping), np.diag(caution * damping)])
            target = jacobian @ parameters - residuals, damping * prior.start
            trial = _within_prior(matrix, np.r_[*target, caution * damping * parameters], prior)
            trial_residuals = problem.residuals(trial)
            if cost(trial, trial_residuals) < before:
                parameters, residuals, caution = trial, trial_residuals, caution / 3
                break
            caution = max(3 * caution, 1)
        if before - cost(parameters, residuals) < max(0.5, 0.01 * before):
            break
    return Fit(problem, parameters, residuals, jacobian, float(residuals @ residuals))


def _jacobian(problem: Problem, parameters: Array, residuals: Array) -> Array:
    steps = 0.004 * (problem.prior.high - problem.prior.low)
    moved = np.array([problem.residuals(parameters + step) for step in np.diag(steps)])
    return np.asarray(np.nan_to_num(moved - residuals).T / steps)


def _rules(prior: Prior) -> tuple[Array, Array]:
    """The prior as a matrix and limits: it allows x if matrix @ x >= limits."""
    identity = np.eye(len(prior.low))
    rises = np.diff(identity, axis=0)[: LOWER.start if prior.monotonic else 1]
    return np.vstack([identity, -identity, rises]), np.r_[
        prior.low, -prior.high, np.zeros(len(rises))
    ]


def _within_prior(matrix: Array, target: Array, prior: Prior) -> Array:
    """Least squares under the rules, as a least-distance problem whose dual is non-negative."""
    bounds, limits = _rules(prior)
    q, r = np.linalg.qr(matrix)
    free = solve_triangular(r, q.T @ target)
    slack = 1e-4 * np.abs(bounds) @ (prior.high - prior.low)
    dual = np.vstack([solve_triangular(r, bounds.T, trans="T"), limits + slack - bounds @ free])
    last = np.eye(len(dual))[-1]
    remainder = dual @ nnls(dual, last, maxiter=1000)[0] - last
    return np.asarray(free - solve_triangular(r, remainder[:-1] / remainder[-1]))
