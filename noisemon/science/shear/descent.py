"""Levenberg-Marquardt descent to the nearest minimum of the misfit, within the prior's rules."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular
from scipy.optimize import nnls

from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.shear.prior import Prior

_MAX_ITERATIONS = 20
"""Bounds the time of a descent. Each iteration costs at least 14 dispersion curves."""

_LEAST_GAIN = 0.5
_LEAST_GAIN_SHARE = 0.01
"""The descent ends when the cost falls by less than this, or by less than this share of itself.
Moving one parameter by its sigma changes chi-square by 1, so less is of no significance."""

_FIRST_DAMPING = 0.5
_DAMPING_FACTOR = 3
_MAX_DAMPING = 1e3
"""With a damping d, a step of one prior sigma costs d^2. It falls by the factor after a good step
and rises after a bad one, until steps are too short to matter."""

_DERIVATIVE_STEP_SHARE = 0.004
"""Finite differences step by this share of a parameter's range. A smaller step would be lost in the
tolerance of disba's roots, and a larger one in the curvature."""

_SLACK_SHARE = 1e-4
"""Solutions stay this share of a range inside each rule, so that rounding cannot break it."""

_MAX_NNLS_ITERATIONS = 1000
"""Far more than some thirty rules need, so that a degenerate case still ends with an answer."""


class Minimum(NamedTuple):
    """A model and its residuals. `jacobian` holds their derivatives before the last step."""

    parameters: Array
    residuals: Array
    jacobian: Array


class _Point(NamedTuple):
    """A model that has been tried."""

    parameters: Array
    residuals: Array
    cost: float


@dataclass(frozen=True)
class Descent:
    """Minimises |residuals|^2 + |(parameters - prior.start) / prior sigma|^2.

    `residuals_of` gives a model's residuals in sigmas, or NaN if it has none. The second term keeps
    the parameters that the curves do not see near their first guess.
    """

    residuals_of: Callable[[Array], Array]
    prior: Prior

    def run(self, start: Array) -> Minimum:
        """Descend from `start`. Raises `NotEnoughDataError` if that model has no residuals."""
        here = self._evaluate(start)
        if not np.isfinite(here.residuals).all():
            raise NotEnoughDataError(
                "no layered model like this curve traps the wave at all its periods"
            )
        damping = _FIRST_DAMPING
        for _ in range(_MAX_ITERATIONS):
            cost_before = here.cost
            jacobian = self._jacobian(here)
            here, damping = self._step(here, jacobian, damping)
            if cost_before - here.cost < max(_LEAST_GAIN, _LEAST_GAIN_SHARE * cost_before):
                break
        return Minimum(here.parameters, here.residuals, jacobian)

    def _evaluate(self, parameters: Array) -> _Point:
        residuals = self.residuals_of(parameters)
        prior_residuals = self.prior.inverse_sigma * (parameters - self.prior.start)
        cost = float(np.sum(residuals**2) + np.sum(prior_residuals**2))
        return _Point(parameters, residuals, cost)

    def _jacobian(self, here: _Point) -> Array:
        """By forward differences. It is zero for a parameter whose step loses the wave."""
        steps = _DERIVATIVE_STEP_SHARE * self.prior.width
        moved = np.array([self.residuals_of(here.parameters + step) for step in np.diag(steps)])
        return np.asarray(np.nan_to_num(moved - here.residuals).T / steps)

    def _step(self, here: _Point, jacobian: Array, damping: float) -> tuple[_Point, float]:
        """A point of lower cost, or `here` if none is found, and the damping to go on with."""
        while damping < _MAX_DAMPING:
            trial = self._evaluate(self._solve_linearised(here, jacobian, damping))
            if trial.cost < here.cost:
                return trial, damping / _DAMPING_FACTOR
            damping = max(_DAMPING_FACTOR * damping, 1)
        return here, damping

    def _solve_linearised(self, here: _Point, jacobian: Array, damping: float) -> Array:
        """The best model if the residuals were linear.

        The three blocks of rows fit the curves, stay near the first guess, and stay near `here`.
        """
        prior_weight = self.prior.inverse_sigma
        step_weight = damping * prior_weight
        matrix = np.vstack([jacobian, np.diag(prior_weight), np.diag(step_weight)])
        curve_target = jacobian @ here.parameters - here.residuals
        prior_target = prior_weight * self.prior.start
        step_target = step_weight * here.parameters
        target = np.concatenate([curve_target, prior_target, step_target])
        return least_squares_within(self.prior, matrix, target)


def least_squares_within(prior: Prior, matrix: Array, target: Array) -> Array:
    """The x that minimises |matrix @ x - target| among those that the prior allows.

    The rules are G x >= h. With matrix = Q R, the free solution f, and z = R (x - f), this is the
    shortest z for which G R^-1 z >= h - G f. The dual of that is non-negative least squares, whose
    residual e gives z = -e[:-1] / e[-1].
    """
    rules, limits = prior.inequalities()
    slack = _SLACK_SHARE * np.abs(rules) @ prior.width
    q, r = np.linalg.qr(matrix)
    free = solve_triangular(r, q.T @ target)

    transformed_rules = solve_triangular(r, rules.T, trans="T")
    shortfall = limits + slack - rules @ free
    dual_matrix = np.vstack([transformed_rules, shortfall])
    dual_target = np.zeros(len(dual_matrix))
    dual_target[-1] = 1
    multipliers, _ = nnls(dual_matrix, dual_target, maxiter=_MAX_NNLS_ITERATIONS)
    dual_residual = dual_matrix @ multipliers - dual_target
    return np.asarray(free - solve_triangular(r, dual_residual[:-1] / dual_residual[-1]))
