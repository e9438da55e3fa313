import numpy as np

from benchmarks import _dispersion_cases as cases
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.green import sides
from noisemon.science.dispersion.picks import GROUP
from noisemon.science.dispersion.view import best_view
from tests.science.dispersion.planted import BAND_S, correlation


def test_a_clear_arrival_is_folded():
    path = Correlation(sides(correlation(300)), 1, 300, BAND_S, velocity_limits_km_s=(1.5, 5))
    assert best_view(path).weights.tolist() == [0.5, 0.5]


def test_a_one_sided_arrival_is_not_folded_into_noise():
    acausal = correlation(300)
    acausal[600:] = 0
    noisy = cases.with_noise(acausal, 0.15, np.random.default_rng(0), BAND_S)
    period_s, as_given = cases.picks_of(noisy, 300)
    _, folded = cases.picks_of(noisy + noisy[::-1], 300)
    gain = as_given.snr[0, GROUP] / folded.snr[0, GROUP]
    assert np.median(gain[(period_s >= 5) & (period_s <= 12)]) > 1.2
