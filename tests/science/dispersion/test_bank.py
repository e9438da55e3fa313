"""The FTAN image of a spike."""

import numpy as np
import pytest

from tests.science.dispersion.planted import bank_of, spike


def peak_times_s(bank):
    return bank.times_s[bank.envelopes.argmax(axis=1)]


def test_every_envelope_peaks_at_the_spike():
    bank = bank_of(spike(250))
    assert peak_times_s(bank) == pytest.approx(250, abs=bank.transform.signal_step_s / 2)


def test_the_image_does_not_depend_on_the_unit():
    tiny = bank_of(1e-30 * spike(250))
    assert np.allclose(tiny.envelopes, bank_of(spike(250)).envelopes, atol=1e-6)


def test_the_same_filters_serve_another_trace():
    first = bank_of(spike(250))
    second = first.applied_to(2 * spike(300))
    assert peak_times_s(second) == pytest.approx(300, abs=first.transform.signal_step_s / 2)
    assert second.strongest == pytest.approx(2 * first.strongest, rel=0.02)


def test_the_noise_floor_is_what_white_noise_would_give():
    clean = bank_of(spike(250))
    predicted = clean.with_noise_floor(np.full(len(clean.centre), 0.1)).noise
    noises = 0.1 * np.random.default_rng(0).standard_normal((20, 1500))
    envelopes = np.array([clean.applied_to(noise).envelopes for noise in noises])
    rms = np.sqrt(np.mean(envelopes**2, axis=(0, 2)) / 2)
    assert rms == pytest.approx(predicted, rel=0.1)
