import numpy as np
import pytest

from noisemon.science.sources.coherency_spectra import coherency_spectra
from tests.science.sources import fields


@pytest.fixture(scope="module")
def gather():
    """An oblong network. Each trace has a spike at 2 s, and a larger one long after any wave."""
    square = fields.scattered(12, 100)
    gather = fields.silent_gather(square.real + 0.5j * square.imag)
    gather.traces[:, fields.LAGS_S == 2] = 1
    gather.traces[:, fields.LAGS_S == 190] = 100
    return gather


def test_the_spectrum_of_a_spike_is_a_cosine_and_late_lags_are_left_out(gather):
    spectra = coherency_spectra(gather, period_s=12.0)
    cosine = np.cos(2 * np.pi * spectra.frequency_hz * 2)
    assert spectra.frequency_hz[0] == 1 / 12
    assert np.allclose(spectra.values.T, cosine / cosine.max())


def test_every_sector_of_azimuth_counts_alike(gather):
    weights = coherency_spectra(gather, 12.0).weights[0] / np.sqrt(gather.distance_km)
    by_sector, _ = np.histogram(gather.azimuth_deg % 180, [0, 45, 90, 135, 180], weights=weights)
    assert by_sector == pytest.approx([1, 1, 1, 1])


def test_each_further_weighting_leaves_out_the_pairs_of_one_station(gather):
    left_out = coherency_spectra(gather, 12.0).weights[1:] == 0
    assert left_out.sum(axis=1).tolist() == [11] * 12
    assert (left_out.sum(axis=0) == 2).all()
