import numpy as np
import pytest

from noisemon.science.location.measure import Picks
from noisemon.science.location.spectra import Spectra, peak_position
from tests.science.location.planted import PERIODS_S, PICK_SETTINGS, pulse

SPECTRA = Spectra(PICK_SETTINGS, length_s=100)
ONES = np.ones(len(PERIODS_S))
PICKS = Picks(time_s=100 * ONES, sigma_s=ONES, snr=ONES)
IN_BAND = (SPECTRA.frequency_hz > 1 / 20) & (SPECTRA.frequency_hz < 1 / 5)


def test_a_spectrum_is_white_and_its_phase_counts_from_time_zero():
    spectrum = SPECTRA.of(1e-6 * pulse(130), start_s=-30, picks=PICKS)
    delay = np.exp(-2j * np.pi * SPECTRA.frequency_hz * 100)
    assert spectrum[IN_BAND] == pytest.approx(delay[IN_BAND], abs=0.05)


def test_what_lies_far_from_the_picks_is_cut_away():
    alone = SPECTRA.of(pulse(100), 0, PICKS)
    followed = SPECTRA.of(pulse(100) + 10 * pulse(200), 0, PICKS)
    assert followed == pytest.approx(alone)


def test_every_filters_envelope_peaks_at_the_arrival():
    times_s = np.tile(np.arange(80, 121), (len(PERIODS_S), 1))
    envelopes = SPECTRA.envelopes(SPECTRA.of(pulse(103), 0, PICKS), times_s)
    assert 80 + peak_position(envelopes) == pytest.approx(103, abs=0.5)
    assert envelopes.max(axis=1) == pytest.approx(1)


def test_a_peak_is_found_between_samples_but_not_beyond_the_ends():
    vertices = np.array([[2.3], [-1], [7]])
    positions = peak_position(-((np.arange(6) - vertices) ** 2))
    assert positions == pytest.approx([2.3, np.nan, np.nan], nan_ok=True)
