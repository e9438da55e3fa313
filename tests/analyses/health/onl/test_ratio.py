import numpy as np
import pytest

from noisemon.analyses.health.onl.ratio import ratios_of

STACKED_S = np.array([10_000.0])
ONL_SQUARED = np.array([100.0])
NOISE_POWER = 0.01


def test_the_noise_is_taken_out_of_the_signal():
    ratios = ratios_of(ONL_SQUARED, np.array([0.01 + NOISE_POWER]), STACKED_S)
    assert ratios.ratio_db == pytest.approx(40)
    assert ratios.measured.all()


def test_a_lost_signal_gives_a_lower_bound():
    ratios = ratios_of(ONL_SQUARED, np.array([NOISE_POWER]), STACKED_S)
    assert ratios.ratio_db == pytest.approx(10 * np.log10(2 * STACKED_S))
    assert not ratios.measured.any()
