"""The near-field corrections, against the Bessel functions themselves."""

import numpy as np
import pytest
from scipy.special import jn_zeros, jnp_zeros

from noisemon.science.dispersion.bessel import true_group_time, true_kr


def test_crossings_are_the_zeros_of_the_bessel_functions():
    phase_rad = (np.arange(6) + 0.75) * np.pi
    assert true_kr(phase_rad, horizontal=False) == pytest.approx(jn_zeros(0, 6), abs=1e-3)
    assert true_kr(phase_rad, horizontal=True) == pytest.approx(jnp_zeros(1, 6), abs=1e-3)


@pytest.mark.parametrize(
    ("horizontal", "zeros"), [(False, jn_zeros(0, 8)[2:]), (True, jnp_zeros(1, 8)[2:])]
)
def test_the_spacing_of_the_zeros_gives_the_true_group_time(horizontal, zeros):
    """With a travel time of 1 s and no dispersion, omega is kr."""
    apparent_s = np.pi / np.diff(zeros)
    kr = np.sqrt(zeros[1:] * zeros[:-1])
    error_s = np.abs(true_group_time(apparent_s, kr, horizontal) - 1)
    assert (error_s < 0.1 * np.abs(apparent_s - 1)).all()
