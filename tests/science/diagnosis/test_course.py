import numpy as np
import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.course import Course, measured_points
from noisemon.science.diagnosis.lines import Points
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Segment, Timeline
from noisemon.times import DAY, HOUR
from tests.science.diagnosis.support import START_NS, Fault, after_health, at_hour

DAYS = np.arange(30) + 0.5


def at_day(day):
    return at_hour(24 * day)


def step(day, value, **more):
    return Segment(Cause.CLOCK, at_day(day), 3600.0, value, sigma=0.1, sudden=True, **more)


def refitted(lines, error_s, sigma_s=0.02, is_anchored=False, **more):
    start = START_NS / DAY + np.arange(30)
    sigma_s = np.broadcast_to(sigma_s, 30)
    noisy_s = error_s + np.random.default_rng(0).normal(0, sigma_s / 2)
    points = Points(start, start + 1, noisy_s, sigma_s)
    first_ns = START_NS if is_anchored else at_day(-100)
    return Course(lines, points, first_ns, is_anchored, 0.2, HOUR, **more).refitted()


def errors_s(lines):
    return Timeline(1, {0: lines}).errors_s(0, np.array([at_day(day) for day in DAYS]))


def test_a_first_estimate_is_mended_and_keeps_the_onset_that_was_seen():
    (line,) = refitted([step(10.25, 1.2)], 1.5 * (DAYS > 10))
    assert (line.onset_ns, line.end_ns, line.sudden) == (at_day(10.25), None, True)
    assert line.value == pytest.approx(1.5, abs=0.02)


def test_a_step_after_the_last_point_is_left_as_it_was_found():
    assert refitted([step(29.9, 1.2)], 0 * DAYS) == [step(29.9, 1.2)]


def test_what_was_taken_for_a_step_turns_out_to_be_a_drift():
    true_s = 0.05 * np.maximum(DAYS - 10, 0)
    (line,) = refitted([step(16, 0.4)], true_s)
    assert line.drift_s_per_day == pytest.approx(0.05, abs=0.003)
    assert errors_s([line]) == pytest.approx(true_s, abs=0.04)


def test_a_fault_ends_on_good_points_at_zero_and_not_on_vague_ones():
    error_s = np.repeat([0, 1.0, 0], [10, 16, 4])
    (mended,) = refitted([step(10, 1.0)], error_s)
    assert mended.end_ns == at_day(26)
    vague = refitted([step(10, 1.0)], error_s, sigma_s=np.repeat([0.02, 2], [26, 4]))
    assert vague[-1].end_ns is None


def test_a_drift_from_the_first_day_is_counted_from_there_and_not_from_the_reference():
    true_s = 0.05 * DAYS
    (line,) = refitted([step(15, 0.7)], true_s - true_s.mean(), is_anchored=True)
    assert line.is_inherited
    assert errors_s([line]) == pytest.approx(true_s, abs=0.03)


def test_a_free_clock_is_counted_from_when_it_was_set():
    lines = refitted([step(15, 0.7)], 0.05 * DAYS, is_anchored=True, synchronised_ns=at_day(-10))
    assert errors_s(lines) == pytest.approx(0.05 * (DAYS + 10), abs=0.03)


def test_a_repair_measures_an_inherited_error_better_than_the_references_did():
    inherited = Segment(Cause.CLOCK, START_NS, None, 1.8, sigma=0.2, end_ns=at_day(20))
    lines = refitted([inherited, step(20, -0.2)], 2.0 * (DAYS < 20) - 0.2, is_anchored=True)
    assert errors_s(lines) == pytest.approx(2.0 * (DAYS < 20), abs=0.03)


def test_lines_that_are_older_than_the_points_are_kept():
    old = [step(-80, 3.0, end_ns=at_day(-70)), step(-50, 1.0)]
    assert refitted(old, np.ones(30)) == old


def test_points_give_the_true_error_whatever_has_been_taken_out():
    run = after_health(48, Fault((2,), 48, error_s=1.0))
    run.timeline.begin(2, step(2, 0.7))
    history = run.measure(66).history
    (points,) = measured_points(history, Scatter.recalled(history), [2])
    true_s = 1.0 * (points.day * DAY > at_day(2))
    assert true_s.sum() == 6
    assert np.all(np.abs(points.error_s - true_s) < 3 * points.sigma_s)
    assert points.error_s[-6:].mean() == pytest.approx(1, abs=0.08)


def test_the_onset_of_a_drift_stays_put_as_the_days_before_it_are_forgotten():
    ramp = Segment(Cause.CLOCK, at_day(2), 86_400.0, drift_s_per_day=0.02)
    (line,) = refitted([ramp], 0.02 * np.maximum(DAYS - 2, 0), sigma_s=0.03)
    assert line.onset_ns == at_day(2)
