import numpy as np
import pytest

from noisemon.science.sources.moveout import (
    TIME_SHARES,
    MoveOuts,
    TrialCrusts,
    clear_of_surface_wave,
    early_peaks,
    standardise,
)
from tests.science.sources import fields

BAND_S = (1.2, 3.0)


def test_a_pair_counts_for_a_reflection_only_near_its_critical_distance():
    """The critical distances are 80 and 160 km, and the pairs are 60, 250 and 190 km long.

    At 190 km the multiple arrives with the surface wave, and so does not count.
    """
    envelopes = fields.drawn_envelopes(np.array([0, 60, 250]), [(1.0, 1)], BAND_S)
    crust = TrialCrusts.grid(np.array([30.0]), np.array([3.6]))
    moveouts = MoveOuts.of(envelopes, crust, mantle_vs_km_s=4.5)
    assert moveouts.pair.tolist() == [2, 1]
    assert moveouts.bounces.tolist() == [1, 2]
    time_s = TIME_SHARES[moveouts.column] * envelopes.arrival_s[moveouts.pair]
    assert time_s == pytest.approx(np.hypot([190, 250], [60, 120]) / 3.6, abs=0.25)


def test_a_stack_adds_along_its_moveout_and_a_shuffle_breaks_it():
    """The first trial runs through nine pairs, and the second through too few."""
    pair = np.array([*range(9), 0])
    moveouts = MoveOuts(2, np.array([0] * 9 + [1]), pair, column=pair, bounces=np.ones(10))
    diagonal = np.eye(9, len(TIME_SHARES))
    valid = np.ones(diagonal.shape, bool)
    assert moveouts.stack(diagonal, valid).tolist() == [3, 0]
    assert moveouts.stack(diagonal, valid, np.roll(np.arange(9), 1)).tolist() == [0, 0]


def test_an_early_peak_stands_out_and_the_surface_wave_does_not():
    envelopes = fields.drawn_envelopes(np.array([0, 150]), [(1.0, 1), (0.4, 0.7)], BAND_S)
    (peaks,) = early_peaks(envelopes)
    assert TIME_SHARES[peaks.argmax()] == pytest.approx(0.7, abs=0.01)
    assert 0.8 < peaks.max() < 1
    assert peaks[~clear_of_surface_wave(envelopes)[0]].max() < 0.01


def test_standardising_leaves_out_what_is_not_valid():
    values = np.array([[1.0, 3.0, 99.0], [10.0, 12.0, 99.0]])
    found = standardise(values, values < 99, axis=1)
    np.testing.assert_allclose(found, [[-1, 1, 0], [-1, 1, 0]])
