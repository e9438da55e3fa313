import numpy as np
import pytest
from scipy import special

from noisemon.science.sources.coherency_search import (
    SourceModel,
    explained_energy,
    search_attenuation,
    search_velocity,
)
from noisemon.science.sources.coherency_spectra import CoherencySpectra

DISTANCE_KM = np.linspace(5, 200, 60)
FREQUENCY_HZ = np.array([0.1, 0.104])
LOSSLESS = special.j0(2 * np.pi * FREQUENCY_HZ[:, None] * DISTANCE_KM / 3.1)


def spectra_of(values):
    weights = np.ones((1, len(DISTANCE_KM)))
    return CoherencySpectra(10.0, FREQUENCY_HZ, DISTANCE_KM, (1.5, 4.5), values, weights)


def test_a_shape_explains_all_of_its_multiple_and_none_of_its_opposite():
    shapes = np.array([[1, 2], [-1, -2], [2, -1]])
    (energy,) = explained_energy(shapes, np.array([3, 6]), np.ones((1, 2)))
    assert energy == pytest.approx([45, 0, 0])


def test_the_velocity_of_a_bessel_function_is_found_without_a_rival():
    found = search_velocity(spectra_of(LOSSLESS))
    assert found.velocity_km_s == pytest.approx([3.1], rel=0.001)
    assert found.rival < 0.25


def test_a_second_wave_is_a_rival():
    slower = special.j0(2 * np.pi * FREQUENCY_HZ[:, None] * DISTANCE_KM / 2.0)
    assert search_velocity(spectra_of(LOSSLESS + 1.2 * slower)).rival > 0.7


def test_attenuation_is_found_to_a_step_whatever_each_frequencys_amplitude():
    values = np.array([[1.0], [0.3]]) * LOSSLESS * np.exp(-0.004 * DISTANCE_KM)
    found = search_attenuation(spectra_of(values), LOSSLESS, SourceModel.NEAR_FIELD)
    assert found.alpha_per_km == pytest.approx([0.004], abs=found.step_per_km)
    assert found.step_per_km < 0.0002
    assert found.explained == pytest.approx([1], abs=1e-4)
