from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import spherical_jn

from benchmarks.shear import MODELS, known_curve, true_vs
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.science.dispersion import Curve
from noisemon.science.shear import Observation, ShearOptions, linearised_profile, sampled_profile
from noisemon.science.shear.forward import dispersion, vp_and_density
from noisemon.science.shear.problem import best_fit
from noisemon.science.shear.sampler import Chains, advance, diagnose


def covered(name, found):
    return np.abs(found.vs_km_s - true_vs(name, found.depth_km)) <= 2 * found.sigma_km_s


def at(period_s, wave="rayleigh"):
    return Observation(Curve(np.array([period_s]), np.array([3.0]), np.array([np.nan])), wave)


def test_rayleigh_waves_on_a_poisson_solid():
    vs = np.full(2, 3.0)
    found = dispersion(at(0.1), np.array([0, 1.0]), vs * 3**0.5, vs, vs)
    assert found == pytest.approx(0.9194 * 3, rel=2e-4)


def test_flattening_gives_the_toroidal_mode_of_a_uniform_sphere():
    order = 100
    root = brentq(
        lambda x: (order - 1) * spherical_jn(order, x) - x * spherical_jn(order + 1, x), 100, 108
    )
    tops_km = np.arange(0, 2000, 20.0)
    vs = np.full(len(tops_km), 4.5)
    found = dispersion(at(2 * np.pi * 6371 / root / 4.5, "love"), tops_km, 2 * vs, vs, vs)
    assert found == pytest.approx(4.5 * root / (order + 0.5), rel=1e-3)  # 3% over the flat value


def test_density_follows_vp():
    vp, density = vp_and_density(np.array([1.0, 3.6]), 2.0, 1.75)
    assert vp == pytest.approx([2.0, 6.3])
    assert density == pytest.approx([2.07, 2.81], abs=0.01)


def test_linearised_profiles_cover_known_models():
    hits = []
    for seed, name in enumerate(MODELS):
        found = linearised_profile([known_curve(name, seed=seed)])
        truth = true_vs(name, found.depth_km)
        assert np.median(np.abs(found.vs_km_s / truth - 1)) < 0.15, name
        assert np.median(found.sigma_km_s / truth) < 0.2, name
        assert found.misfit < 3, name
        assert found.has_moho == (MODELS[name][2][1] >= 50)
        assert found.monotonic == (name != "slow middle crust")
        hits.append(covered(name, found).mean())
    assert np.mean(hits) > 0.9


def test_the_sampled_profile_covers_a_known_crust():
    name = "sediment on crust"
    curve = known_curve(name).curve
    fewer = Observation(Curve(curve.period_s[::2], curve.velocity_km_s[::2], curve.sigma_km_s[::2]))
    found = sampled_profile([fewer], max_steps=2000)
    assert covered(name, found).mean() > 0.9
    assert np.median(found.sigma_km_s) < 0.2
    assert abs(found.interface_km - 38) < 2 * found.interface_sigma_km < 15
    assert found.steps == 2000 and found.r_hat < 1.6


@pytest.mark.soak
def test_the_sampler_converges():
    found = sampled_profile([known_curve("two-layer crust")], max_steps=30_000)
    assert found.converged and found.steps < 30_000


def test_more_kinds_of_curve_narrow_the_profile():
    name = "sediment on crust"
    kinds = ("rayleigh", "phase"), ("rayleigh", "group"), ("love", "phase")
    curves = [known_curve(name, 0.005, *kind, seed) for seed, kind in enumerate(kinds)]
    alone, joint = linearised_profile(curves[:1]), linearised_profile(curves)
    assert joint.spread_km_s.mean() < 0.9 * alone.spread_km_s.mean()
    assert covered(name, joint).mean() > 0.9


def test_a_reference_moho_is_kept_within_five_km():
    found = linearised_profile([known_curve("two-layer crust")], ShearOptions(moho_km=48))
    assert 43 <= found.interface_km <= 53


def test_the_prior_keeps_its_rules():
    fit = best_fit([known_curve("slow middle crust")], ShearOptions(monotonic=True))
    prior = fit.problem.prior
    assert prior.allows(fit.parameters) and prior.high[:11].max() <= 5.2
    crust = prior.vs_at(fit.parameters[None], np.linspace(0, fit.parameters[-1] + 0.01, 50))[0]
    assert np.all(np.diff(crust) >= 0)


def test_errors_are_raised_for_a_curve_that_nothing_fits():
    good = known_curve("two-layer crust")
    jagged = good.curve.velocity_km_s * np.resize([1.03, 0.97], 16)
    found = linearised_profile([Observation(replace(good.curve, velocity_km_s=jagged))])
    assert found.misfit > 20
    assert np.all(found.error_km_s > 4 * good.curve.sigma_km_s)


def test_a_curve_that_shows_no_mantle_gets_no_moho():
    level = Curve(np.array([5.0, 10, 20, 40]), np.full(4, 3.0), np.full(4, np.nan))
    found = linearised_profile([Observation(level)])
    assert not found.has_moho and found.misfit < 1
    assert np.median(found.vs_km_s) == pytest.approx(3 / 0.92, rel=0.04)
    with pytest.raises(InputError, match="in seconds"):
        linearised_profile([Observation(replace(level, period_s=1000 * level.period_s))])


def test_too_few_periods_give_a_reason():
    with pytest.raises(NotEnoughDataError, match="too few periods: 1"):
        linearised_profile([at(10.0)])


def test_the_sampler_draws_from_a_known_distribution():
    """An exponential, and a Gaussian about ten times it: bounded, skewed and correlated."""

    def log_density(x):
        return -x[0] - 0.5 * (x[1] - 10 * x[0]) ** 2 if x[0] > 0 else -np.inf

    chains = Chains(np.ones((1, 4, 2)))
    for _ in range(50):
        chains = advance(chains, log_density, np.eye(2))
    x, y = chains.settled.reshape(-1, 2).T
    assert (x.mean(), x.std(), np.std(y - 10 * x)) == pytest.approx((1, 1, 1), abs=0.08)
    assert np.mean(x < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.015)
    assert diagnose(chains.settled)[0].max() < 1.02


def test_diagnostics_of_known_chains():
    values = np.random.default_rng(0).standard_normal((4000, 4, 2))
    for k in range(1, len(values)):
        values[k, :, 0] += 0.8 * values[k - 1, :, 0]
    values[:, 0, 1] += 3
    r_hat, samples = diagnose(values)
    assert r_hat[0] < 1.01 and r_hat[1] > 1.4
    assert samples[0] == pytest.approx(16000 * 0.2 / 1.8, rel=0.2)
