"""Shear-velocity profiles: a linearised one in milliseconds, and a sampled one in seconds."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.diagnostics import diagnose, has_converged
from noisemon.science.shear.fit import Fit, best_fit
from noisemon.science.shear.forward import Observation
from noisemon.science.shear.model import vs_at
from noisemon.science.shear.options import ShearOptions
from noisemon.science.shear.profile import ShearProfile, profile_depths_km, summarise
from noisemon.science.shear.sampler import Chains, advance

MAX_STEPS = 12_000
"""The default limit for each chain. It holds a profile of 16 periods to under a minute of CPU."""

_MIN_STEPS = 2000
"""Shorter chains could seem to agree only because they all began near the best model."""

_CHAIN_COUNT = 4
"""R-hat needs several chains to compare. Each more has its own warm-up to pay for."""

_SEED = 0
"""Fixed, so that the same curves give the same profile."""

_GAUSSIAN_DRAWS = 200
"""This many models give a standard deviation to 5%."""

_MAX_SUMMARISED_MODELS = 1000
"""Ten times the effective samples that are asked for, so more would add little."""

_START_OFFSET_SHARES = (1, 0.3, 0.1)
"""A best model may lie on a bound, so that most draws break a rule. Shorter ones come next."""

_FIRST_PROPOSAL_SCALE = 0.5
"""The linearised covariance ignores the rules, so the first steps are made shorter than it says."""

_DIAGNOSED_DEPTHS = 12
"""Chains are compared by their Vs at this many even depths, which is about one per parameter."""


def linearised_profile(
    observations: Sequence[Observation],
    options: ShearOptions | None = None,
    step_km: float | None = None,
) -> ShearProfile:
    """The best model, with the spread of a Gaussian about it.

    The curves are in seconds and km/s, and are fitted together. Depths are multiples of `step_km`,
    by default a round step. Raises `NotEnoughDataError` for fewer than three periods, or for curves
    whose waves no such model traps.
    """
    fit = best_fit(observations, options or ShearOptions())
    prior = fit.problem.prior
    draws = np.random.default_rng(_SEED).multivariate_normal(
        fit.parameters, fit.covariance, _GAUSSIAN_DRAWS, method="cholesky"
    )
    models = draws.clip(prior.low, prior.high)
    return summarise(fit, models, profile_depths_km(prior.reach_km, step_km))


def sampled_profile(
    observations: Sequence[Observation],
    options: ShearOptions | None = None,
    step_km: float | None = None,
    max_steps: int = MAX_STEPS,
    progress: Callable[[int], None] = lambda steps: None,
) -> ShearProfile:
    """Like `linearised_profile`, but from samples of the posterior, exp(-chi-square / 2) * prior.

    Four chains run until they have converged, or for `max_steps` each. `progress` is told their
    steps after each round. The result is reproducible.
    """
    fit = best_fit(observations, options or ShearOptions())
    sampling = Sampling(fit, step_km, max_steps)
    chains = sampling.start()
    while not sampling.is_done(chains):
        chains = sampling.advance(chains)
        progress(chains.steps)
    return sampling.profile(chains)


@dataclass(frozen=True)
class Sampling:
    """The steps of `sampled_profile`, for a caller that keeps the chains between rounds."""

    fit: Fit
    step_km: float | None
    max_steps: int

    def start(self) -> Chains:
        """Chains at models spread about the best one, or at that one if too few are possible."""
        possible = self._possible_starts()
        starts = [next(possible, self.fit.parameters) for _ in range(_CHAIN_COUNT)]
        return Chains(np.array([starts]), _FIRST_PROPOSAL_SCALE)

    def advance(self, chains: Chains) -> Chains:
        """The chains after one more round."""
        return advance(chains, self.fit.problem.log_posterior, self.fit.covariance)

    def is_done(self, chains: Chains) -> bool:
        """Whether the chains have converged, or have used up their steps."""
        if chains.steps >= self.max_steps:
            return True
        if chains.steps < _MIN_STEPS:
            return False
        r_hat, effective_samples = self._worst_diagnostics(chains)
        return has_converged(r_hat, effective_samples)

    def profile(self, chains: Chains) -> ShearProfile:
        """The profile of a random choice among the states after the warm-up."""
        settled = chains.settled.reshape(-1, len(self.fit.parameters))
        models = np.random.default_rng(_SEED).permutation(settled)[:_MAX_SUMMARISED_MODELS]
        depth_km = profile_depths_km(self.fit.problem.prior.reach_km, self.step_km)
        profile = summarise(self.fit, models, depth_km)
        r_hat, samples = self._worst_diagnostics(chains)
        return replace(profile, steps=chains.steps, r_hat=r_hat, effective_samples=samples)

    def _possible_starts(self) -> Iterator[Array]:
        """Draws from the linearised posterior that keep the rules and trap the waves."""
        fit = self.fit
        rng = np.random.default_rng(_SEED)
        no_offset = np.zeros(len(fit.parameters))
        offsets = rng.multivariate_normal(no_offset, fit.covariance, _GAUSSIAN_DRAWS)
        for share in _START_OFFSET_SHARES:
            for offset in offsets:
                trial = fit.parameters + share * offset
                if np.isfinite(fit.problem.log_posterior(trial)):
                    yield trial

    def _worst_diagnostics(self, chains: Chains) -> tuple[float, float]:
        """The highest R-hat and the fewest effective samples of Vs, over depth."""
        prior = self.fit.problem.prior
        state_count, chain_count, parameter_count = chains.settled.shape
        depth_km = np.linspace(0, prior.reach_km, _DIAGNOSED_DEPTHS + 1)[1:]
        vs_km_s = vs_at(chains.settled.reshape(-1, parameter_count), prior.bottom_km, depth_km)
        found = diagnose(vs_km_s.reshape(state_count, chain_count, -1))
        return float(found.r_hat.max()), float(found.effective_samples.min())
