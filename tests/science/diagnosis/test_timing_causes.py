from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.timing_causes import clock_explanations, reversal_explanations
from tests.science.diagnosis.scene import at_two, best_of, scene
from tests.science.diagnosis.support import Fault


@pytest.mark.parametrize("error_s", [0.4, -2.6, 5.2, -18.0])
def test_a_step_is_found_on_its_own_cycle(error_s):
    best = best_of(clock_explanations(*at_two(error_s=error_s)))
    assert (best.cause, best.stations) == (Cause.CLOCK, (2,))
    assert best.value == pytest.approx(error_s, abs=3 * best.sigma)
    assert best.sigma < 0.1


def test_a_step_far_under_the_threshold_is_no_fault():
    explanations = clock_explanations(*at_two(error_s=0.05))
    assert all(each.log_odds < 0 for each in explanations if each.cause is Cause.CLOCK)


def test_two_clocks_that_step_alike_are_one_explanation():
    best = best_of(clock_explanations(*scene(Fault((1, 4), error_s=1.0))))
    assert best.stations == (1, 4)
    assert best.value == pytest.approx(1, abs=0.1)


def test_the_step_that_mends_a_wrong_clock_is_likelier_than_a_new_one():
    contrast, setting = at_two(error_s=-1.0)
    was_wrong = replace(setting, error_s=np.array([0, 0, 1.0, 0, 0, 0]))
    new = best_of(clock_explanations(contrast, setting))
    assert best_of(clock_explanations(contrast, was_wrong)).log_odds > new.log_odds + 1


@pytest.mark.parametrize("stations", [(2,), (2, 3)])
def test_a_reversal_beats_half_a_cycle_of_the_clock(stations):
    evidence = scene(Fault(stations, sign=-1))
    best = best_of([*reversal_explanations(*evidence), *clock_explanations(*evidence)])
    assert (best.cause, best.stations) == (Cause.POLARITY, stations)


def test_a_reversal_with_a_step_is_found_as_both():
    best = best_of(reversal_explanations(*at_two(sign=-1, error_s=1.0)))
    assert (best.cause, best.stations, best.sign) == (Cause.CLOCK, (2,), -1)
    assert best.value == pytest.approx(1, abs=0.1)
