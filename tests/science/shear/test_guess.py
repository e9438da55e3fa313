import numpy as np
import pytest

from noisemon.errors import InputError
from noisemon.science.shear.guess import first_guess
from tests.science.shear.curves import level_curve


@pytest.mark.parametrize(("wave", "share"), [("rayleigh", 1 / 2), ("love", 1 / 3)])
def test_curves_reach_a_share_of_their_longest_wavelength(wave, share):
    guess = first_guess([level_curve([5, 20], 3.0, wave)])
    assert guess.reach_km == pytest.approx(share * 60)


def test_curves_are_merged_by_depth_and_the_guess_never_falls():
    guess = first_guess([level_curve([3, 30], 3.0), level_curve([9], 2.0, "love")])
    assert guess.depth_km == pytest.approx([3, 4, 30])
    assert guess.vs_km_s == pytest.approx(np.full(3, 3.3))


def test_periods_in_milliseconds_are_refused():
    with pytest.raises(InputError, match="in seconds"):
        first_guess([level_curve([5000, 40_000])])
