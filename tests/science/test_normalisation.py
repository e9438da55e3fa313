import numpy as np
import pytest

from noisemon.science.normalisation import normalise, unit_phasors
from noisemon.science.recipe import Normalisation, Recipe
from noisemon.science.velocity import Motion

TIME_S = np.arange(4000) / 2
WAVE = np.sin(2 * np.pi * TIME_S / 7.3)


def normalised(samples, name):
    samples = np.asarray(samples, np.float32)
    recipe = Recipe(2.0, (2.0, 30.0), 1800, 0.5, 3600, 100, normalisation=name)
    return normalise(Motion(samples, np.ones(samples.shape, bool), 1.0), recipe)


def test_the_running_mean_brings_loud_and_quiet_stretches_to_a_mean_amplitude_of_one():
    loudness = np.where(TIME_S < 1000, 1e-9, 1e-5)
    (result,) = normalised([loudness * WAVE], "running-mean")
    assert np.abs(result[200:1800]).mean() == pytest.approx(1, abs=0.01)
    assert np.abs(result[2200:3800]).mean() == pytest.approx(1, abs=0.01)


def test_one_bit_keeps_the_sign_of_the_vertical_and_the_direction_of_the_horizontals():
    assert normalised([[-3e-8, 0, 7]], "one-bit").tolist() == [[-1, 0, 1]]
    result = normalised([[-5], [3], [-4]], "one-bit")
    assert result.ravel() == pytest.approx([-1, 0.6 * 2**0.5, -0.8 * 2**0.5])


def test_unit_phasors_lose_the_envelope_and_have_unit_variance():
    envelope = 2 + np.cos(2 * np.pi * TIME_S / 500)
    (result,) = unit_phasors(np.float32([envelope * WAVE]))
    assert result[200:-200] == pytest.approx(2**0.5 * WAVE[200:-200], abs=0.01)


@pytest.mark.parametrize("name", Normalisation)
def test_silence_stays_silent_in_a_new_array(name):
    silence = np.zeros((3, 500), np.float32)
    result = normalised(silence, name)
    assert np.array_equal(result, silence)
    assert not np.shares_memory(result, silence)
