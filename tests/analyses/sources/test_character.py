import numpy as np
import pytest

from noisemon.analyses.sources.character import by_microseism, by_period
from noisemon.science.sources.character import SourceSpectra
from tests.support import show


def spectra_at_4_s(onl, signal):
    return SourceSpectra(np.array([4.0]), np.array(onl)[:, None], np.array(signal)[:, None])


def test_a_simulated_network_gets_a_forecast_and_every_microseism_band(crust):
    assert show(crust, "expected_snr")
    assert len(show(crust, "source_character")) == 3


def test_pairs_without_signal_rank_highest_in_the_ratio():
    (row,) = by_period("main", spectra_at_4_s([6.0] * 5, [0.0, 0, 1, 2, 3]))
    assert (row.ratio_low, row.ratio, row.ratio_high) == (3, 6, np.inf)
    assert (row.onl, row.signal, row.pairs) == (6, 1, 5)


def test_a_power_law_correlates_fully_and_a_band_outside_gets_a_reason():
    onl = np.arange(1.0, 6)
    inside, *outside = by_microseism("main", spectra_at_4_s(onl, onl**3))
    assert inside.correlation == pytest.approx(1)
    assert [row.reason for row in outside] == ["the band lies outside the profile's"] * 2


@pytest.mark.parametrize("onl", [[1.0, 2, 3, 4], [2.0] * 5])
def test_few_pairs_or_a_flat_onl_give_no_correlation(onl):
    inside, *_ = by_microseism("main", spectra_at_4_s(onl, np.arange(1.0, len(onl) + 1)))
    assert inside.correlation is None
    assert inside.pairs == len(onl)
