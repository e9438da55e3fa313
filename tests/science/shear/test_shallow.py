import numpy as np
import pytest

from noisemon.science.shear.guess import Guess
from noisemon.science.shear.model import INTERFACE_KM, SEDIMENT_KM, VELOCITIES
from noisemon.science.shear.shallow import shallow_prior


def test_the_depths_scale_with_the_reach():
    prior = shallow_prior(Guess(np.array([0.1, 2.0]), np.array([0.5, 2.0])))
    assert prior.reach_km == 3
    assert prior.high[SEDIMENT_KM] == pytest.approx(0.12 * 3)
    assert prior.low[INTERFACE_KM] == pytest.approx(0.13 * 3, rel=0.02)
    assert prior.high[INTERFACE_KM] == 3
    assert not prior.has_moho


@pytest.mark.parametrize("vs_km_s", [(0.2, 0.2), (0.2, 3.0), (4.0, 6.0)])
@pytest.mark.parametrize("top_km", [0.001, 1.9])
def test_any_guess_gives_a_start_within_bounds_below_the_speed_limit(top_km, vs_km_s):
    prior = shallow_prior(Guess(np.array([top_km, 2.0]), np.array(vs_km_s)))
    assert prior.allows(prior.start)
    assert np.all(prior.width > 0)
    assert prior.high[VELOCITIES].max() <= 5.2
