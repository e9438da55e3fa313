from dataclasses import replace

import numpy as np
import pytest

from benchmarks.shear import MODELS, true_vs
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.science.dispersion import Curve
from noisemon.science.shear import Observation, ShearOptions, linearised_profile, sampled_profile
from tests.science.shear.curves import known_curve, level_curve

# The linearised coverage that docs/shear.md gives.
DOCUMENTED_COVERAGE = {
    "two-layer crust": 1.00,
    "sediment on crust": 0.98,
    "thick crust, slow mantle": 0.80,
    "slow middle crust": 0.98,
    "upper crust only": 1.00,
    "basin": 0.97,
    "soil on rock": 1.00,
}


def coverage(name, found):
    """The share of the depths at which the true Vs is within two sigma."""
    error_km_s = np.abs(found.vs_km_s - true_vs(name, found.depth_km))
    return np.mean(error_km_s <= 2 * found.sigma_km_s)


@pytest.mark.parametrize(("seed", "name"), list(enumerate(MODELS)))
def test_linearised_profiles_cover_known_models(seed, name):
    found = linearised_profile([known_curve(name, seed=seed)])
    truth = true_vs(name, found.depth_km)
    _, _, (_, longest_period_s) = MODELS[name]
    assert coverage(name, found) > DOCUMENTED_COVERAGE[name] - 0.04
    assert np.median(np.abs(found.vs_km_s / truth - 1)) < 0.12
    assert np.median(found.sigma_km_s / truth) < 0.12
    assert found.misfit < 2.5
    assert found.has_moho == (longest_period_s >= 50)
    assert found.monotonic == (name != "slow middle crust")


def test_the_sampled_profile_covers_a_known_crust():
    name = "sediment on crust"
    curve = known_curve(name).curve
    fewer = Observation(Curve(curve.period_s[::2], curve.velocity_km_s[::2], curve.sigma_km_s[::2]))
    found = sampled_profile([fewer], max_steps=2000)
    assert coverage(name, found) > 0.9
    assert np.median(found.sigma_km_s) < 0.2
    assert abs(found.interface_km - 38) < 2 * found.interface_sigma_km < 15
    assert found.steps == 2000
    assert found.r_hat < 1.6


@pytest.mark.soak
def test_the_sampler_converges():
    found = sampled_profile([known_curve("two-layer crust")], max_steps=30_000)
    assert found.converged
    assert found.steps < 30_000


def test_more_kinds_of_curve_narrow_the_profile():
    name = "sediment on crust"
    curves = [
        known_curve(name),
        known_curve(name, kind="group", seed=1),
        known_curve(name, wave="love", seed=2),
    ]
    alone = linearised_profile(curves[:1])
    joint = linearised_profile(curves)
    assert joint.spread_km_s.mean() < 0.9 * alone.spread_km_s.mean()
    assert coverage(name, joint) > 0.9


def test_a_reference_moho_is_kept_within_five_km():
    found = linearised_profile([known_curve("two-layer crust")], ShearOptions(moho_km=48))
    assert 43 <= found.interface_km <= 53


def test_errors_are_raised_for_a_curve_that_nothing_fits():
    good = known_curve("two-layer crust")
    jagged = good.curve.velocity_km_s * np.resize([1.03, 0.97], 16)
    found = linearised_profile([Observation(replace(good.curve, velocity_km_s=jagged))])
    assert found.misfit > 20
    assert np.all(found.error_km_s > 4 * good.curve.sigma_km_s)


def test_a_curve_that_shows_no_mantle_gets_no_moho():
    found = linearised_profile([level_curve([5, 10, 20, 40], 3.0)])
    assert not found.has_moho
    assert found.misfit < 1
    assert np.median(found.vs_km_s) == pytest.approx(3 / 0.92, rel=0.04)


def test_periods_in_milliseconds_give_a_reason():
    with pytest.raises(InputError, match="in seconds"):
        linearised_profile([level_curve([5000, 10_000, 20_000, 40_000])])


def test_too_few_periods_give_a_reason():
    with pytest.raises(NotEnoughDataError, match="too few periods: 1"):
        linearised_profile([level_curve([10])])
