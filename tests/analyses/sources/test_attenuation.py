from types import SimpleNamespace

import numpy as np
import pytest

from noisemon.analyses.sources.attenuation import (
    fitted_periods_s,
    processing_faults,
    quality_factor,
)
from noisemon.settings import Profile
from tests.analyses.sources.networks import ALPHA_PER_KM
from tests.support import show


def test_a_lossy_crust_gives_its_attenuation(crust):
    alphas = [row["alpha_per_km"] for row in show(crust, "attenuation") if row["reliable"]]
    assert len(alphas) >= 2
    assert np.median(alphas) == pytest.approx(ALPHA_PER_KM, rel=0.15)


def test_the_periods_are_round_and_keep_clear_of_the_bands_edges():
    assert fitted_periods_s((3, 30)) == [25, 19, 14, 11, 8.3, 6.3, 4.7, 3.6]


def test_a_wave_that_falls_by_e_to_the_pi_in_100_cycles_has_a_q_of_100():
    hundred_cycles_km = 100 * 10 * 3.0
    fit = SimpleNamespace(period_s=10, alpha_per_km=np.pi / hundred_cycles_km, sigma_per_km=1e-4)
    assert quality_factor(fit, 3.0) == pytest.approx(100)
    fit.sigma_per_km = 2e-3
    assert quality_factor(fit, 3.0) is None


def test_only_whitened_correlations_that_keep_their_amplitudes_are_coherencies():
    assert processing_faults(Profile()) == []
    assert "one-bit" in processing_faults(Profile(normalisation="one-bit"))[0]
    assert "without whitening" in processing_faults(Profile(whiten=False))[0]
