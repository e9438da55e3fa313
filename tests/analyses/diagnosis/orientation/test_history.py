import numpy as np
import pytest

from noisemon.analyses.diagnosis.orientation.history import KEPT_RUNS, VoteHistory, pooled_verdicts
from noisemon.science.orientation import Cause
from tests.analyses.diagnosis.support import all_pairs

LAYOUT = all_pairs(4)
RADIAL_DEG = np.tile([[0], [50], [100], [140], [170], [230]], 2)


def history_of(runs, snr=20):
    """Each run gives the four stations' errors in degrees. Run i lasts from time i to i + 1."""
    history = VoteHistory.blank(len(LAYOUT.a), start_ns=0)
    for i, run_deg in enumerate(runs):
        by_station = snr * np.exp(1j * np.radians(run_deg))
        votes = np.stack([by_station[LAYOUT.a], by_station[LAYOUT.b]], axis=1)
        history = history.with_run(np.stack([votes, np.zeros_like(votes)], axis=2), end_ns=i + 1)
    return history


def errors_deg(history):
    return pooled_verdicts(LAYOUT, history.votes, RADIAL_DEG).turn.angle_deg


def test_a_turn_too_weak_for_half_a_day_is_seen_in_two():
    history = history_of([[0, 0, 0, 0]] * 20 + [[0, 120, 0, 0]] * 8, snr=2)
    history = history.since_last_change(LAYOUT, RADIAL_DEG)
    assert list(history.first_votes_ns(LAYOUT)) == [0, 27, 0, 0]


def test_a_station_that_is_turned_starts_afresh_and_the_others_do_not():
    history = history_of([[0, 0, 0, 0]] * 5 + [[0, 70, 0, 0]] * 2)
    history = history.since_last_change(LAYOUT, RADIAL_DEG)
    assert errors_deg(history) == pytest.approx([0, 70, 0, 0], abs=1e-3)
    assert list(history.first_votes_ns(LAYOUT)) == [0, 6, 0, 0]


def test_a_heading_that_wavers_across_south_has_not_turned():
    history = history_of([[179, 0, 0, 0]] * 5 + [[-179, 0, 0, 0]] * 2)
    history = history.since_last_change(LAYOUT, RADIAL_DEG)
    assert history.first_votes_ns(LAYOUT)[0] == 0


def test_runs_too_weak_alone_give_a_heading_together():
    one, many = (history_of([[30] * 4] * count, snr=2) for count in (1, 9))
    assert set(pooled_verdicts(LAYOUT, one.votes, RADIAL_DEG).cause) == {Cause.NO_WAVE}
    assert set(pooled_verdicts(LAYOUT, many.votes, RADIAL_DEG).cause) == {Cause.TURN}
    assert errors_deg(many) == pytest.approx([30] * 4, abs=1e-3)


def test_the_oldest_runs_are_forgotten():
    history = history_of([[90] * 4] * 3 + [[0] * 4] * KEPT_RUNS)
    assert errors_deg(history) == pytest.approx([0] * 4, abs=1e-3)
    assert list(history.first_votes_ns(LAYOUT)) == [3] * 4
