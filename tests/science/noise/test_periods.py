import numpy as np
import pytest

from noisemon.science.noise.periods import Octaves, periods_of


def test_four_steps_double_the_period():
    assert periods_of([-4, 0, 2, 8]) == pytest.approx([0.5, 1, 2**0.5, 4])


def test_octaves_run_from_the_nyquist_period_to_half_a_segment():
    period_s = periods_of(Octaves.of(512, rate_hz=1.0).steps)
    assert period_s[0] / 2**0.5 == pytest.approx(2)
    assert period_s[-1] * 2**0.5 == pytest.approx(256)


def test_a_loud_octave_does_not_leak_into_the_next():
    frequency_hz = np.fft.rfftfreq(512)
    from_4_to_8_s = (frequency_hz >= 1 / 8) & (frequency_hz < 1 / 4)
    mean_db = Octaves.of(512, rate_hz=1.0).mean_db(np.where(from_4_to_8_s, 1000.0, 1.0))
    whole_octaves_db = mean_db[::4]
    assert whole_octaves_db == pytest.approx([0, 30, 0, 0, 0, 0, 0])
