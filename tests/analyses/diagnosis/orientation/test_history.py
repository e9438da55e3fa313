import numpy as np
import pytest

from noisemon.analyses.diagnosis.orientation.history import KEPT_RUNS, VoteHistory, pooled_headings
from tests.analyses.diagnosis.support import all_pairs

LAYOUT = all_pairs(4)


def history_of(runs, snr=20):
    """Each run gives the four stations' errors in degrees. Run i lasts from time i to i + 1."""
    history = VoteHistory.blank(len(LAYOUT.a), start_ns=0)
    for i, errors_deg in enumerate(runs):
        by_station = snr * np.exp(1j * np.radians(errors_deg))
        votes = np.stack([by_station[LAYOUT.a], by_station[LAYOUT.b]], axis=1)
        history = history.with_run(votes, end_ns=i + 1)
    return history


def test_a_station_that_is_turned_starts_afresh_and_the_others_do_not():
    history = history_of([[0, 0, 0, 0]] * 5 + [[0, 70, 0, 0]] * 2).since_last_turn(LAYOUT)
    found = pooled_headings(LAYOUT, history.votes)
    assert found.error_deg == pytest.approx([0, 70, 0, 0], abs=1e-3)
    assert list(history.first_votes_ns(LAYOUT)) == [0, 6, 0, 0]


def test_a_heading_that_wavers_across_south_has_not_turned():
    history = history_of([[179, 0, 0, 0]] * 5 + [[-179, 0, 0, 0]] * 2).since_last_turn(LAYOUT)
    assert history.first_votes_ns(LAYOUT)[0] == 0


def test_runs_too_weak_alone_give_a_heading_together():
    one, many = (history_of([[30] * 4] * count, snr=2) for count in (1, 9))
    assert np.isnan(pooled_headings(LAYOUT, one.votes).error_deg).all()
    assert pooled_headings(LAYOUT, many.votes).error_deg == pytest.approx([30] * 4, abs=1e-3)


def test_the_oldest_runs_are_forgotten():
    history = history_of([[90] * 4] * 3 + [[0] * 4] * KEPT_RUNS)
    assert pooled_headings(LAYOUT, history.votes).error_deg == pytest.approx([0] * 4, abs=1e-3)
    assert list(history.first_votes_ns(LAYOUT)) == [3] * 4
