import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.estimates import Standing, rolling_errors, unsteady
from noisemon.science.diagnosis.scatter import Scatter, learn_scatter
from noisemon.science.diagnosis.timeline import Segment
from noisemon.times import DAY
from tests.science.diagnosis.support import SIX_KM, Fault, Run, after_health, at_hour, network_of


def errors_of(run, *lengths):
    return rolling_errors(run.history, Scatter.recalled(run.history), lengths)


def test_the_daily_sigmas_of_healthy_clocks_cover_their_scatter():
    run = Run(network=network_of(tick_ns=DAY)).measure(10 * 24)
    scores = []
    for day in range(11, 31):
        learn_scatter(run.history)
        errors = errors_of(run.measure(24 * day), 1)
        assert np.all(errors.standing == Standing.MEASURED)
        scores.append(errors.error_s / errors.sigma_s)
    assert 1 / 3 < np.std(scores) < 1.2


def test_a_long_stack_holds_only_the_time_since_a_step():
    run = after_health(48, Fault((2,), 50, error_s=1.0))
    run.timeline.begin(2, Segment(Cause.CLOCK, at_hour(50), 0.0, 0.8, sudden=True))
    errors = errors_of(run.measure(62), 6, 48)
    assert errors.error_s[2] == pytest.approx(1, abs=0.1)
    assert np.delete(errors.error_s, 2, axis=0) == pytest.approx(0, abs=0.1)


def test_the_ticks_on_both_sides_of_a_jump_may_hold_either_state():
    run = after_health(48)
    run.timeline.begin(2, Segment(Cause.CLOCK, at_hour(40), 0.0, 1.0, sudden=True))
    series = run.history.series()
    stations, places = np.nonzero(unsteady(run.history, series))
    assert stations.tolist() == [2, 2]
    assert series.first[places].tolist() == [run.tick_at(39), run.tick_at(40)]


def test_each_station_without_an_error_says_why():
    run = after_health(48, Fault((0,), 48, absent=True), Fault((1,), 48, deaf=True))
    run.timeline.begin(2, Segment(Cause.RESPONSE, at_hour(48), 0.0))
    standing = errors_of(run.measure(54), 3).standing[:4, 0]
    assert list(standing) == [Standing.NO_DATA, Standing.WEAK, Standing.KEPT_OUT, Standing.MEASURED]


def test_a_new_network_is_learning_and_a_remote_station_has_no_pairs():
    run = Run(network=network_of(np.vstack([SIX_KM[:3], (2000, 0)]))).measure(2)
    assert list(errors_of(run, 3).standing[:, 0]) == [Standing.LEARNING] * 3 + [Standing.NO_PAIRS]
