"""Adaptive Metropolis with delayed rejection, in rounds that can be stopped and taken up again."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array

ROUND_STEPS = 400
"""Between rounds the proposal adapts and the chains can be saved. A round takes about a second."""

_THINNING = 10
"""One state in this many is kept. Those between are too alike to be worth storing."""

_WARM_UP_DIVISOR = 3
"""The first third of the states still remember where the chains began."""

_GAUSSIAN_SCALE = 2.38
"""In d dimensions, a random walk explores a Gaussian fastest with steps of 2.38 / sqrt(d) sigma."""

_WANTED_ACCEPTANCE = 0.2
"""Such a walk accepts a little over a fifth of its steps. The scale is steered towards this share
of first tries."""

_SCALE_GAIN = 2
"""The logarithm of the scale moves by this times the miss in acceptance, once a round. A higher
gain adapts sooner, and overshoots more."""

_GUESS_WEIGHT_STATES = 100
"""The guessed covariance counts as this many states, so it rules only for the first rounds."""

_SECOND_TRY_SCALE = 0.3
"""After a rejection a step this much shorter is tried, which gets on where the bounds are close."""

LogDensity = Callable[[Array], float]
"""The logarithm of the density at (parameters,), up to a constant; minus infinity where it is 0."""


@dataclass(frozen=True)
class Chains:
    """Every tenth state, as (states, chains, parameters), and the proposal's scale.

    This is the sampler's whole memory: the random numbers follow from the number of states.
    """

    states: Array
    scale: float = 1.0

    @property
    def steps(self) -> int:
        """The number of steps that each chain has taken."""
        return (len(self.states) - 1) * _THINNING

    @property
    def settled(self) -> Array:
        """The states after the warm-up."""
        return self.states[len(self.states) // _WARM_UP_DIVISOR :]


class _State(NamedTuple):
    """A point, and the logarithm of the density there."""

    position: Array
    log_density: float


def advance(chains: Chains, log_density: LogDensity, guess: Array) -> Chains:
    """One round of the algorithm of Haario et al. (2006), as Xie (2017, 5.6.2) uses it.

    The proposal's covariance is that of all chains so far, blended with the covariance `guess`
    while they are short. It is fixed within a round, so each round is an exact Metropolis-Hastings
    chain.
    """
    rng = np.random.default_rng(chains.steps)
    proposal = _proposal_matrix(chains, guess)
    walks = []
    accepted_counts = []
    for start in chains.states[-1]:
        states, accepted = _walk(start, log_density, proposal, rng)
        walks.append(states)
        accepted_counts.append(accepted)
    acceptance = np.mean(accepted_counts) / ROUND_STEPS
    scale = chains.scale * np.exp(_SCALE_GAIN * (acceptance - _WANTED_ACCEPTANCE))
    new_states = np.stack(walks, axis=1)
    return Chains(np.concatenate([chains.states, new_states]), float(scale))


def _proposal_matrix(chains: Chains, guess: Array) -> Array:
    """The matrix that turns standard normal draws into a step."""
    dimensions = len(guess)
    pooled = chains.settled.reshape(-1, dimensions)
    weighted_sum = len(pooled) * np.cov(pooled.T, ddof=0) + _GUESS_WEIGHT_STATES * guess
    covariance = weighted_sum / (len(pooled) + _GUESS_WEIGHT_STATES)
    step_sigmas = chains.scale * _GAUSSIAN_SCALE / np.sqrt(dimensions)
    return np.asarray(step_sigmas * np.linalg.cholesky(covariance))


def _walk(
    start: Array, log_density: LogDensity, proposal: Array, rng: np.random.Generator
) -> tuple[Array, int]:
    """One chain's round: the thinned states, and how many first tries were accepted."""

    def moved(state: _State, draw: Array) -> _State:
        position = state.position + proposal @ draw
        return _State(position, log_density(position))

    far_draws, near_draws = rng.standard_normal((2, ROUND_STEPS, len(start)))
    near_draws *= _SECOND_TRY_SCALE
    # A try is accepted if the logarithm of its acceptance ratio exceeds its threshold.
    far_thresholds, near_thresholds = np.log(rng.random((ROUND_STEPS, 2))).T
    here = _State(start, log_density(start))
    positions = []
    accepted = 0
    for k in range(ROUND_STEPS):
        far = moved(here, far_draws[k])
        if far_thresholds[k] < far.log_density - here.log_density:
            here = far
            accepted += 1
        else:
            near = moved(here, near_draws[k])
            if near_thresholds[k] < _second_log_ratio(here, far, near, far_draws[k], near_draws[k]):
                here = near
        positions.append(here.position)
    return np.array(positions[_THINNING - 1 :: _THINNING]), accepted


def _second_log_ratio(
    here: _State, far: _State, near: _State, far_draw: Array, near_draw: Array
) -> float:
    """The logarithm of the acceptance ratio of the near try, once the far one has been rejected.

    The way back would have to propose the same far point, and reject it too. With the density p
    and the first proposal q, the ratio is

        p(near)   q(far | near)   1 - p(far) / p(near)
        ------- * ------------- * --------------------
        p(here)   q(far | here)   1 - p(far) / p(here)
    """
    if near.log_density <= far.log_density:
        # From the near point, the far one would never be rejected.
        return -np.inf
    draw_from_near = far_draw - near_draw
    log_proposal_ratio = (far_draw @ far_draw - draw_from_near @ draw_from_near) / 2
    rejection_from_near = -np.expm1(far.log_density - near.log_density)
    rejection_from_here = -np.expm1(far.log_density - here.log_density)
    log_rejection_ratio = np.log(rejection_from_near / rejection_from_here)
    return float(near.log_density - here.log_density + log_proposal_ratio + log_rejection_ratio)
