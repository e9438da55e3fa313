import numpy as np
import pytest

from noisemon.science.diagnosis.contrast import softened
from tests.science.diagnosis.scene import scene
from tests.science.diagnosis.support import Fault

CONTRAST, _ = scene(Fault((5,), error_s=1.3))
ROWS = CONTRAST.layout.rows
IS_LATE = CONTRAST.layout.b == 5


def test_a_small_deficit_counts_in_full_and_a_huge_one_for_little():
    deficit = np.array([0, 1, 2, 30, 1000.0])
    assert softened(deficit)[:3].tolist() == [0, 1, 2]
    assert np.all(np.diff(softened(deficit)) > 0)
    assert softened(deficit)[-1] < 100


def test_each_side_matches_best_at_its_true_shift():
    # Further off, the template of one side meets the waves of the other.
    is_near = np.abs(CONTRAST.shifts_s) < 15
    best_s = CONTRAST.shifts_s[(CONTRAST.table * is_near).argmax(axis=2)]
    assert best_s[IS_LATE] == pytest.approx(1.3, abs=0.3)
    assert best_s[~IS_LATE] == pytest.approx(0, abs=0.3)


@pytest.mark.parametrize("shift_s", [-20.07, 0.0, 1.37])
def test_the_interpolated_match_is_the_exact_one(shift_s):
    exact = CONTRAST.shifted(ROWS, np.full((15, 2), shift_s)).real
    assert CONTRAST.at(ROWS, np.array([shift_s]))[..., 0] == pytest.approx(exact, abs=0.05)


def test_there_is_no_match_beyond_the_lags():
    assert not CONTRAST.at(ROWS, np.array([-200.0, 64.0, 200.0])).any()


def test_the_true_shift_gains_for_the_late_pairs_and_loses_for_the_others():
    gain = CONTRAST.gain(ROWS, CONTRAST.at(ROWS, np.array([0, 1.3])))
    assert gain[:, 0] == pytest.approx(0, abs=1e-3)
    assert (gain[:, 1] > 0).tolist() == IS_LATE.tolist()


def test_the_parts_by_frequency_sum_to_the_match():
    omega, parts = CONTRAST.by_frequency(ROWS)
    assert parts.sum(axis=2) == pytest.approx(CONTRAST.unshifted, abs=1e-3)
    assert np.all(np.diff(omega) >= 0)


def test_no_side_is_clearer_than_the_sources_allow():
    assert np.abs(CONTRAST.table).max() < 1.1 / CONTRAST.floor_rad.min()


def test_four_times_the_variance_halves_every_match():
    noisier = CONTRAST.with_more_noise(4)
    assert noisier.unshifted == pytest.approx(CONTRAST.unshifted / 2)
    assert noisier.table == pytest.approx(CONTRAST.table / 2)
    assert noisier.period_s == pytest.approx(CONTRAST.period_s)
