"""Runs of regular crossings, and the phase between crossings."""

import numpy as np
import pytest

from noisemon.science.dispersion.spacing import phase_between, regular_runs
from tests.science.dispersion.planted import guide

OMEGA = np.arange(10, 22) * np.pi / 100
"""Twelve crossings, for a group time of 100 s."""


@pytest.mark.parametrize("guide_time_s", [100.0, np.nan])
def test_a_missing_pair_of_crossings_splits_the_run(guide_time_s):
    omega = np.delete(OMEGA, [5, 6])
    runs = regular_runs(omega, np.ones(9), guide([5, 30], guide_time_s), window_s=(50, 200))
    assert runs == [slice(0, 5), slice(5, 10)]


def test_a_sparse_crossing_at_the_edge_of_the_band_is_left_out():
    omega = np.arange(2, 8) * np.pi / 100
    lobes = np.array([0.1, 1, 1, 1, 1])
    assert regular_runs(omega, lobes, guide([5, 200], 100.0), (50, 200)) == [slice(1, 6)]


def test_a_zigzag_of_the_crossings_does_not_reach_the_phase():
    zigzag = 0.003 * (-1) ** np.arange(12)
    wanted_omega = np.array([0.42, 0.47, 0.55])
    phase_rad, time_s = phase_between(OMEGA + zigzag, wanted_omega)
    assert phase_rad == pytest.approx(100 * (wanted_omega - OMEGA[0]))
    assert time_s == pytest.approx(100)
