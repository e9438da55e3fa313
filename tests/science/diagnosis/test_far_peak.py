import numpy as np
import pytest

from noisemon.science.diagnosis.far_peak import best_peak, dominant_period_samples

PERIOD = 5


def wavelet(length, centre, width=6.0):
    offset = np.arange(length) - centre
    return np.exp(-((offset / width) ** 2) / 2) * np.cos(2 * np.pi * offset / PERIOD)


def match(centre, width=6.0):
    """The autocorrelation of a wavelet, which is wider by the root of two."""
    return wavelet(2000, centre, np.sqrt(2) * width)


ONE_SIDED = wavelet(201, 150)[None]


def test_the_dominant_period_is_that_of_the_wavelet():
    assert dominant_period_samples(ONE_SIDED) == pytest.approx(PERIOD, rel=0.01)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_crest_between_samples_is_placed_and_measured(sign):
    peak = best_peak(sign * 20 * match(700.4) + 8 * match(1500), ONE_SIDED)
    assert peak.place == pytest.approx(700.4, abs=0.02)
    assert peak.sign == sign
    assert (peak.snr, peak.rival_snr) == pytest.approx((20, 8), rel=0.01)


def test_one_side_of_a_reference_that_meets_the_other_is_no_rival():
    two_sided = ONE_SIDED + wavelet(201, 50)
    snr = 20 * match(700.4) + 10 * match(600.4) + 10 * match(800.4)
    assert best_peak(snr, two_sided).rival_snr < 0.5


def test_a_weak_peak_of_a_narrow_band_is_not_taken_for_a_reversal():
    peak = best_peak(-7 * match(700, width=12), wavelet(201, 100, width=12)[None])
    assert peak.sign == 1
    assert peak.other_sign_snr > peak.snr
