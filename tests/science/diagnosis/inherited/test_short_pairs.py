"""The correlations that trial fields predict."""

import numpy as np
import pytest
from scipy import special

from noisemon.science.diagnosis.inherited.short_pairs import CONCENTRATIONS, Fields


def phasors(lobe, path_rad):
    field = Fields(np.array([lobe]), np.zeros(1), np.ones(1))
    return field.phasors(np.stack([np.zeros_like(path_rad), path_rad], axis=-1), 0.0)[:, 0]


def test_nearly_even_sources_give_the_sign_of_j0():
    path_rad = np.array([0.5, 1.5, 3.8, 7.0])
    predicted = phasors(CONCENTRATIONS.argmin(), path_rad)
    assert (np.sign(predicted.real) == np.sign(special.j0(path_rad))).all()


def test_a_narrow_lobe_gives_the_delay_of_a_plane_wave():
    path_rad = np.array([0.5, 1.5, 2.5])
    assert np.angle(phasors(CONCENTRATIONS.argmax(), path_rad)) == pytest.approx(
        -path_rad, abs=0.05
    )
