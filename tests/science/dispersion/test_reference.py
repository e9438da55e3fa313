"""References from the earth model and from a user's curve."""

import numpy as np
import pytest

from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.reference import Reference, earth_reference, user_reference

PERIOD_S = np.array([5, 10, 20, 40.0])
POWER_LAW = Curve(PERIOD_S, 2 * PERIOD_S**0.2, np.full(4, np.nan))


def test_the_earths_love_waves_are_faster_than_its_rayleigh_waves():
    rayleigh = earth_reference("rayleigh", PERIOD_S)
    love = earth_reference("love", PERIOD_S)
    assert (love.phase_km_s > rayleigh.phase_km_s).all()
    assert (rayleigh.phase_km_s > rayleigh.group_km_s).all()


def test_group_velocity_follows_from_the_slope_of_the_curve():
    reference = user_reference(POWER_LAW, np.array([10, 20.0]))
    assert reference.group_km_s == pytest.approx(reference.phase_km_s / 1.2, rel=0.002)


def test_a_curve_is_trusted_to_five_percent_and_ever_less_beyond_its_ends():
    inside, beyond, far_beyond = user_reference(POWER_LAW, np.array([10, 60, 200.0])).spread
    assert inside == 0.05
    assert inside < beyond < far_beyond


def test_all_of_the_fallback_is_used_where_the_phase_velocity_is_unknown():
    partial = Reference(np.array([3, np.nan]), np.array([2.5, 2.6]), np.array([0.01, 0.02]))
    merged = partial.where_known(Reference(np.full(2, 4), np.full(2, 3.5), np.full(2, 0.1)))
    assert merged.phase_km_s.tolist() == [3, 4]
    assert merged.group_km_s.tolist() == [2.5, 3.5]
    assert merged.spread.tolist() == [0.01, 0.1]
