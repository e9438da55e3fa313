import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import spherical_jn

from noisemon.science.shear.forward import dispersion, vp_and_density
from tests.science.shear.curves import level_curve


def test_rayleigh_waves_on_a_poisson_solid():
    vs = np.full(2, 3.0)
    found = dispersion(level_curve([0.1]), np.array([0, 1.0]), vs * 3**0.5, vs, vs)
    assert found == pytest.approx(0.9194 * 3, rel=2e-4)


def test_flattening_gives_the_toroidal_mode_of_a_uniform_sphere():
    order = 100

    def surface_traction(x):
        return (order - 1) * spherical_jn(order, x) - x * spherical_jn(order + 1, x)

    root = brentq(surface_traction, 100, 108)
    period_s = 2 * np.pi * 6371 / root / 4.5
    tops_km = np.arange(0, 2000, 20.0)
    vs = np.full(len(tops_km), 4.5)
    found = dispersion(level_curve([period_s], wave="love"), tops_km, 2 * vs, vs, vs)
    # This is 3% over the value for a flat earth.
    assert found == pytest.approx(4.5 * root / (order + 0.5), rel=1e-3)


def test_a_fast_layer_traps_no_love_wave():
    vs = np.array([4.0, 3.0])
    found = dispersion(level_curve([5, 10], wave="love"), np.array([0, 10.0]), 2 * vs, vs, vs)
    assert np.isnan(found).tolist() == [True, True]


def test_density_follows_vp():
    vp, density = vp_and_density(np.array([1.0, 3.6]), 2.0, 1.75)
    assert vp == pytest.approx([2.0, 6.3])
    assert density == pytest.approx([2.07, 2.81], abs=0.01)
