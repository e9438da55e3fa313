import numpy as np
import pytest

from noisemon.science.diagnosis.scatter import PRIOR_FLOOR_RAD, Scatter, learn_scatter, source_share
from noisemon.times import DAY
from tests.science.diagnosis.support import Fault, Run, network_of


def learnt(source_rad, *faults):
    # A day has enough ticks that its noise turns the waves by less than the sources do.
    run = Run(faults, network_of(tick_ns=DAY // 8), source_rad=source_rad).measure(12 * 24)
    learn_scatter(run.history)
    return Scatter.recalled(run.history)


def test_the_sources_average_away_more_slowly_than_noise_and_not_within_a_day():
    assert source_share(0.1) == source_share(1) == 1
    assert 1 / 16 < source_share(16) < 1


def test_without_days_the_scatter_is_the_prior():
    history = Run().measure(1).history
    learn_scatter(history)
    scatter = Scatter.recalled(history)
    assert scatter.source_floor_rad == PRIOR_FLOOR_RAD
    assert np.isfinite(scatter.side_floor_rad).all()


@pytest.mark.parametrize("source_rad", [0.1, 0.2])
def test_the_floor_is_the_phase_by_which_the_sources_turn_each_day(source_rad):
    assert np.median(learnt(source_rad).side_floor_rad) == pytest.approx(source_rad, rel=0.3)


def test_a_drift_that_has_not_been_found_does_not_raise_its_stations_floors():
    healthy = learnt(0.05)
    drifting = learnt(0.05, Fault((0,), drift_s_per_day=0.01))
    assert drifting.side_floor_rad[:5].mean() < 1.2 * healthy.side_floor_rad[:5].mean()
