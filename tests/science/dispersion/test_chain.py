"""Finding peaks, and chaining them from filter to filter."""

import numpy as np
import pytest

from noisemon.science.dispersion.chain import choose_peaks, highest_peaks, strongest_chain
from tests.science.dispersion.planted import bank_of, spike


def test_peaks_come_highest_first_and_only_from_the_window():
    envelopes = np.array([[0, 1, 0, 3, 0, 2, 0, 9, 0.0]])
    window = np.arange(9)[None] < 6
    index, height = highest_peaks(envelopes, window)
    assert index[0, :3].tolist() == [3, 5, 1]
    assert height[0].tolist() == [3, 2, 1, 0, 0, 0]


def test_the_chain_takes_a_lower_peak_rather_than_jump():
    time_s = np.array([[100, 200], [100, 200], [200, 100], [100, 200], [100, 200]])
    height = np.tile([10.0, 6], (5, 1))
    assert choose_peaks(np.log(time_s), height, noise=np.ones(5)).tolist() == [0, 0, 1, 0, 0]


def test_a_peak_is_timed_between_the_samples():
    bank = bank_of(spike(250.4))
    chain = strongest_chain(bank)
    assert chain.time_s == pytest.approx(250.4, abs=0.02)
    assert chain.omega == pytest.approx(bank.centre, rel=0.02)
