"""Measuring a spike after a planted delay is taken out."""

import numpy as np
import pytest

from noisemon.science.dispersion.pulse import measure_pulses
from tests.science.dispersion.planted import bank_of, spike


@pytest.fixture(scope="module")
def bank():
    return bank_of(spike(250))


def pulses_after(bank, delay_s, *parts):
    spectra = bank.transform.spectra(np.array([spike(250), *parts]))
    return measure_pulses(bank, np.full(len(bank.omega), delay_s), spectra)


def test_the_delay_that_remains_is_measured(bank):
    pulses = pulses_after(bank, 249.0)
    assert pulses.sharp.all()
    assert pulses.residual_s == pytest.approx(1, abs=0.01)
    assert pulses.residual_rad == pytest.approx(pulses.omega, abs=0.01)


def test_a_pulse_far_from_time_zero_is_not_sharp(bank):
    assert not pulses_after(bank, 200.0).sharp.any()


def test_a_late_sub_stack_deviates_by_its_delay(bank):
    pulses = pulses_after(bank, 250.0, spike(250.1))
    assert pulses.parts_s[0] == pytest.approx(0.1, rel=0.02)
    assert pulses.parts_rad[0] == pytest.approx(0.1 * pulses.omega, rel=0.02)
