"""Adaptive Metropolis with delayed rejection, in rounds that can be stopped and taken up again."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array

ROUND_STEPS = 400
_THINNING = 10
_SECOND_TRY = 0.3
_WANTED_FIRST_ACCEPTANCE = 0.2


@dataclass(frozen=True)
class Chains:
    """Every tenth state, as (states, chains, parameters), and the proposal's scale.

    This is the sampler's whole memory: the random numbers follow from the number of states.
    """

    states: Array
    scale: float = 1.0

    @property
    def steps(self) -> int:
        """Of each chain."""
        return (len(self.states) - 1) * _THINNING

    @property
    def settled(self) -> Array:
        """The first third is warm-up."""
        return self.states[len(self.states) // 3 :]


def advance(chains: Chains, log_density: Callable[[Array], float], guess: Array) -> Chains:
    """One round of the algorithm of Haario et al. (2006), as Xie (2017, 5.6.2) uses it.

    The proposal's covariance is that of all chains so far, blended with `guess` while they are
    short. It is fixed within a round, so each round is an exact Metropolis-Hastings chain.
    """
    rng, size = np.random.default_rng(chains.steps), len(guess)
    pooled = chains.settled.reshape(-1, size)
    covariance = (len(pooled) * np.cov(pooled.T, ddof=0) + 100 * guess) / (len(pooled) + 100)
    spread = chains.scale * 2.38 / np.sqrt(size) * np.linalg.cholesky(covariance)
    walks = [_walk(start, log_density, spread, rng) for start in chains.states[-1]]
    acceptance = np.mean([accepted for _, accepted in walks]) / ROUND_STEPS
    scale = chains.scale * np.exp(2 * (acceptance - _WANTED_FIRST_ACCEPTANCE))
    added = np.stack([states for states, _ in walks], axis=1)
    return Chains(np.concatenate([chains.states, added]), float(scale))


def _walk(
    here: Array, log_density: Callable[[Array], float], spread: Array, rng: np.random.Generator
) -> tuple[Array, int]:
    """The thinned states, and how many first tries were accepted."""
    firsts, seconds = rng.standard_normal((2, ROUND_STEPS, len(here)))
    seconds *= _SECOND_TRY
    chances = np.log(rng.random((ROUND_STEPS, 2)))
    level, states, accepted = log_density(here), [], 0
    for first, second, chance in zip(firsts, seconds, chances, strict=True):
        far = here + spread @ first
        far_level = log_density(far)
        if chance[0] < far_level - level:
            here, level, accepted = far, far_level, accepted + 1
        else:
            near = here + spread @ second
            near_level = log_density(near)
            if near_level > far_level:
                # The way back would have to propose the same far point, and reject it too.
                proposing = 0.5 * (first @ first - (first - second) @ (first - second))
                rejecting = np.expm1(far_level - near_level) / np.expm1(far_level - level)
                if chance[1] < near_level - level + proposing + np.log(rejecting):
                    here, level = near, near_level
        states.append(here)
    return np.array(states[_THINNING - 1 :: _THINNING]), accepted


def diagnose(values: Array) -> tuple[Array, Array]:
    """Split R-hat and the effective number of samples, for (states, chains, quantities).

    R-hat compares the halves of the chains, and nears 1 as they agree. The autocorrelation is
    summed in pairs of lags until a pair is negative.
    """
    length = len(values) // 2
    halves = np.concatenate([values[:length], values[-length:]], axis=1)
    within = halves.var(axis=0, ddof=1).mean(axis=0) + 1e-300
    overall = within * (length - 1) / length + halves.mean(axis=0).var(axis=0, ddof=1)
    power = np.abs(np.fft.rfft(halves - halves.mean(axis=0), 2 * length, axis=0)) ** 2
    covariance = np.fft.irfft(power, axis=0)[: length // 2 * 2].mean(axis=1) / length
    correlation = 1 - (within - covariance) / overall
    pairs = correlation[::2] + correlation[1::2]
    duration = 2 * np.sum(pairs * np.logical_and.accumulate(pairs > 0), axis=0) - 1
    return np.sqrt(overall / within), length * halves.shape[1] / np.maximum(duration, 1)
