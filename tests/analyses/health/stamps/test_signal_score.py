import numpy as np
import pytest

from noisemon.analyses.health.stamps.signal_score import match_score, signal_score
from noisemon.times import HOUR
from tests.analyses.health.support import at

REFERENCES, UNRELATED = np.random.default_rng(0).normal(size=(2, 4, 2000))
IN_SIGNAL = np.tile(np.arange(2000) < 100, (4, 1))


@pytest.mark.parametrize("factor", [1, -1, 1e-6])
def test_a_perfect_match_of_n_white_samples_scores_the_root_of_n_at_any_gain(factor):
    score = match_score(factor * REFERENCES, REFERENCES, IN_SIGNAL)
    assert score == pytest.approx(np.sqrt(IN_SIGNAL.sum()), rel=0.1)


def test_unrelated_or_empty_traces_score_no_more_than_chance():
    assert match_score(UNRELATED, REFERENCES, IN_SIGNAL) < 3
    assert match_score(np.zeros_like(UNRELATED), REFERENCES, IN_SIGNAL) == 0


def test_a_station_without_pairs_has_no_score(project):
    assert np.isnan(signal_score(project, "XX.S01", at(30), 3 * HOUR, at(24)))
