import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Question
from tests.science.diagnosis.support import Fault, after_health


def verdict_on(run, station, onset_h, aside=(), **question):
    asked = Question(station, run.tick_at(onset_h), **question)
    return run.examiner().examine(asked, run.history.layout.mask(aside))


@pytest.mark.parametrize("guess_h", [50, 56])
def test_a_step_is_dated_and_measured_from_a_rough_onset(guess_h):
    run = after_health(48, Fault((2,), 53, error_s=1.5)).measure(62)
    verdict = verdict_on(run, 2, guess_h)
    assert (verdict.cause, verdict.stations) == (Cause.CLOCK, [2])
    assert verdict.onset == run.tick_at(53)
    assert (verdict.ticks, verdict.pairs) == (9, 5)
    assert verdict.explanation.value == pytest.approx(1.5, abs=3 * verdict.explanation.sigma)


def test_a_question_about_a_partner_finds_the_faulty_station():
    run = after_health(48, Fault((2,), 50, sign=-1)).measure(56)
    verdict = verdict_on(run, 4, 50)
    assert (verdict.cause, verdict.stations) == (Cause.POLARITY, [2])
    assert verdict.blame[4] < 0.01


def test_stations_that_are_set_aside_take_no_part_and_the_others_keep_their_numbers():
    run = after_health(48, Fault((0,), 50, sign=-1), Fault((4,), 50, error_s=1.0)).measure(56)
    verdict = verdict_on(run, 4, 50, aside=[0])
    assert (verdict.cause, verdict.stations, verdict.pairs) == (Cause.CLOCK, [4], 4)
    assert sorted(verdict.blame) == [1, 2, 3, 4, 5]


def test_a_gain_is_dated_by_the_levels():
    run = after_health(48, Fault((2,), 52, gain_db=-12)).measure(62)
    verdict = verdict_on(run, 2, 55)
    assert (verdict.cause, verdict.onset) == (Cause.GAIN, run.tick_at(52))


def test_whole_days_are_compared_for_a_gradual_change():
    run = after_health(48, Fault((2,), 48, error_s=0.5)).measure(80)
    verdict = verdict_on(run, 2, 48, is_sudden=False)
    assert (verdict.cause, verdict.ticks, verdict.is_sudden) == (Cause.CLOCK, 32, False)
    assert verdict.explanation.value == pytest.approx(0.5, abs=0.1)


def test_there_is_no_verdict_without_data_on_both_sides_or_without_partners():
    run = after_health(48, Fault((2,), 48, absent=True)).measure(52)
    assert verdict_on(run, 2, 48) is None
    assert verdict_on(run, 0, 0) is None
    assert verdict_on(run, 0, 48, aside=[1, 2, 3, 4, 5]) is None
