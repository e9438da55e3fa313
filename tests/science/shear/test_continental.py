import numpy as np
import pytest

from noisemon.science.shear.continental import continental_prior, reaches_mantle
from noisemon.science.shear.guess import Guess
from noisemon.science.shear.model import INTERFACE_KM, SEDIMENT_KM, VELOCITIES


def guess_of(surface_km_s=3.2, deepest_km_s=4.2, reach_km=90):
    return Guess(np.array([5, reach_km / 1.5]), np.array([surface_km_s, deepest_km_s]))


def test_the_mantle_needs_both_depth_and_speed():
    assert reaches_mantle(guess_of(reach_km=33), moho_km=None)
    assert not reaches_mantle(guess_of(reach_km=27), moho_km=None)
    assert not reaches_mantle(guess_of(reach_km=33), moho_km=45)
    assert not reaches_mantle(guess_of(2.0, 3.0), moho_km=None)


@pytest.mark.parametrize(("moho_km", "bounds_km"), [(None, (18, 60)), (40, (35, 45)), (6, (3, 11))])
def test_the_moho_is_sought_about_its_reference_and_below_the_sediment(moho_km, bounds_km):
    prior = continental_prior(guess_of(), moho_km)
    assert (prior.low[INTERFACE_KM], prior.high[INTERFACE_KM]) == bounds_km
    assert prior.high[SEDIMENT_KM] < prior.low[INTERFACE_KM]
    assert prior.high[VELOCITIES].max() <= 5.2
    assert prior.allows(prior.start)


@pytest.mark.parametrize(("surface_km_s", "thickest_km"), [(3.3, 4), (2.0, 12)])
def test_a_slow_surface_admits_a_deep_basin(surface_km_s, thickest_km):
    prior = continental_prior(guess_of(surface_km_s), moho_km=None)
    assert prior.high[SEDIMENT_KM] == thickest_km
    assert prior.allows(prior.start)
