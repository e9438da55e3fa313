"""Shear-velocity profiles: a linearised one in milliseconds, and a sampled one in seconds."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.shear.forward import Observation
from noisemon.science.shear.model import INTERFACE_KM, ShearOptions
from noisemon.science.shear.problem import Fit, best_fit
from noisemon.science.shear.sampler import Chains, advance, diagnose

MAX_STEPS = 12_000
PERCENTILES = 2.5, 16, 50, 84, 97.5
_CHAINS = 4
_LEAST_STEPS = 2000
_R_HAT, _SAMPLES = 1.1, 100
_MODELS = 1000
_DEPTH_BLUR = 0.2
_UNSEEN = 0.02


@dataclass(frozen=True)
class ShearProfile:
    """Vs at the depths that the curves see, each (depths,).

    `spread_km_s` is the standard deviation of the models, and `percentiles_km_s` (5, depths) their
    2.5, 16, 50, 84 and 97.5% points. `sigma_km_s` adds what smooth models leave out: steps that lie
    within a fifth of the depth, and 2% for finer layering and the relations for Vp and density.

    `predicted_km_s` is of the model that fits best, and runs through all the curves in order, as
    does `error_km_s`, the errors that were used. `misfit` is Xie's eq. 5.4 with the errors as
    given. `r_hat` and `effective_samples` are the worst over depth, and NaN if nothing was sampled.
    """

    depth_km: Array
    vs_km_s: Array
    sigma_km_s: Array
    spread_km_s: Array
    percentiles_km_s: Array
    predicted_km_s: Array
    error_km_s: Array
    misfit: float
    interface_km: float
    interface_sigma_km: float
    has_moho: bool
    monotonic: bool
    steps: int = 0
    r_hat: float = float("nan")
    effective_samples: float = float("nan")

    @property
    def converged(self) -> bool:
        return self.r_hat <= _R_HAT and self.effective_samples >= _SAMPLES


def linearised_profile(
    observations: Sequence[Observation],
    options: ShearOptions | None = None,
    step_km: float | None = None,
) -> ShearProfile:
    """The best model, with the spread of a Gaussian about it. Depths are multiples of `step_km`."""
    fit = best_fit(observations, options or ShearOptions())
    prior, rng = fit.problem.prior, np.random.default_rng(0)
    draws = rng.multivariate_normal(fit.parameters, fit.covariance, 200, method="cholesky")
    return _profile(fit, draws.clip(prior.low, prior.high), _depths(fit, step_km))


def sampled_profile(
    observations: Sequence[Observation],
    options: ShearOptions | None = None,
    step_km: float | None = None,
    max_steps: int = MAX_STEPS,
    progress: Callable[[int], None] = lambda steps: None,
) -> ShearProfile:
    """Four chains run until they have converged, or for `max_steps` each. It is reproducible."""
    sampling = Sampling(best_fit(observations, options or ShearOptions()), step_km, max_steps)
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
        """From models spread about the best one."""
        rng, fit = np.random.default_rng(0), self.fit
        offsets = rng.multivariate_normal(np.zeros(len(fit.parameters)), fit.covariance, 200)
        trials = (fit.parameters + share * each for share in (1, 0.3, 0.1) for each in offsets)
        possible = (each for each in trials if np.isfinite(fit.problem.log_posterior(each)))
        return Chains(np.array([[next(possible, fit.parameters) for _ in range(_CHAINS)]]), 0.5)

    def advance(self, chains: Chains) -> Chains:
        return advance(chains, self.fit.problem.log_posterior, self.fit.covariance)

    def is_done(self, chains: Chains) -> bool:
        if not _LEAST_STEPS <= chains.steps < self.max_steps:
            return chains.steps >= self.max_steps
        r_hat, samples = self._diagnose(chains)
        return r_hat <= _R_HAT and samples >= _SAMPLES

    def profile(self, chains: Chains) -> ShearProfile:
        models = chains.settled.reshape(-1, len(self.fit.parameters))
        models = np.random.default_rng(0).permutation(models)[:_MODELS]
        profile = _profile(self.fit, models, _depths(self.fit, self.step_km))
        r_hat, samples = self._diagnose(chains)
        return replace(profile, steps=chains.steps, r_hat=r_hat, effective_samples=samples)

    def _diagnose(self, chains: Chains) -> tuple[float, float]:
        prior, states = self.fit.problem.prior, chains.settled
        depth_km = np.linspace(0, prior.reach_km, 13)[1:]
        vs = prior.vs_at(states.reshape(-1, states.shape[-1]), depth_km)
        r_hat, samples = diagnose(vs.reshape(*states.shape[:2], -1))
        return float(r_hat.max()), float(samples.min())


def depth_step_km(reach_km: float) -> float:
    """A round step that gives 30 to 75 depths."""
    power = 10.0 ** np.floor(np.log10(reach_km / 30))
    return float(max(step * power for step in (1, 2, 5) if step * power <= reach_km / 29.99))


def _depths(fit: Fit, step_km: float | None) -> Array:
    reach_km = fit.problem.prior.reach_km
    step_km = step_km or depth_step_km(reach_km)
    return (step_km * np.arange(1, max(reach_km // step_km, 1) + 1)).round(9)


def _profile(fit: Fit, models: Array, depth_km: Array) -> ShearProfile:
    problem, prior = fit.problem, fit.problem.prior
    vs = prior.vs_at(models, depth_km)
    mean = vs.mean(axis=0)
    stretch = np.exp(_DEPTH_BLUR * np.random.default_rng(1).standard_normal((len(models), 1)))
    blurred = np.mean((prior.vs_at(models, depth_km * stretch) - mean) ** 2, axis=0)
    return ShearProfile(
        depth_km=depth_km,
        vs_km_s=mean,
        sigma_km_s=np.sqrt(np.maximum(blurred, vs.var(axis=0)) + (_UNSEEN * mean) ** 2),
        spread_km_s=vs.std(axis=0),
        percentiles_km_s=np.percentile(vs, PERCENTILES, axis=0),
        predicted_km_s=problem.observed_km_s + fit.residuals * problem.sigma_km_s,
        error_km_s=problem.sigma_km_s,
        misfit=fit.misfit,
        interface_km=float(models[:, INTERFACE_KM].mean()),
        interface_sigma_km=float(models[:, INTERFACE_KM].std()),
        has_moho=prior.has_moho,
        monotonic=prior.monotonic,
    )
