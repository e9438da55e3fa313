import numpy as np
import pytest

from noisemon.science.diagnosis.lines import BREAK_COST, Points, Shape, partition

START = np.arange(20_000.0, 20_030)
DAYS = np.arange(30) + 0.5
ZERO_S = np.zeros(30)


def pieces_of(error_s, known_s=(ZERO_S,), last_known=(0,), free_breaks=(), seed=0):
    noisy_s = error_s + np.random.default_rng(seed).normal(0, 0.03, 30)
    costs = np.full(30, BREAK_COST)
    costs[[0, *free_breaks]] = 0
    points = Points(START, START + 1, noisy_s, np.full(30, 0.03))
    return partition(points, costs, known_s, last_known).pieces


def outline(pieces):
    return [(each.first, each.stop, each.shape) for each in pieces]


def test_noise_is_one_piece_on_zero():
    assert outline(pieces_of(ZERO_S)) == [(0, 30, Shape.KNOWN)]


def test_a_step_and_its_repair_are_three_pieces():
    pieces = pieces_of(np.repeat([0, 0.5, 0], 10))
    assert outline(pieces) == [(0, 10, Shape.KNOWN), (10, 20, Shape.OFFSET), (20, 30, Shape.KNOWN)]
    assert pieces[1].offset_s == pytest.approx(0.5, abs=0.03)
    assert pieces[1].offset_sigma_s == pytest.approx(0.03 / np.sqrt(10))


def test_a_drift_without_a_jump_is_a_ramp_from_zero():
    _, ramp = pieces_of(0.1 * np.maximum(DAYS - 12, 0))
    assert (ramp.first, ramp.shape, ramp.offset_s) == (12, Shape.RAMP, 0)
    assert ramp.drift_s_per_day == pytest.approx(0.1, abs=0.003)


def test_a_jump_with_a_drift_has_its_offset_at_the_start_of_its_first_point():
    _, drift = pieces_of((DAYS > 12) * (2 - 0.2 * (DAYS - 12)))
    assert (drift.first, drift.shape) == (12, Shape.DRIFT)
    assert drift.offset_s == pytest.approx(2, abs=0.05)
    assert drift.drift_s_per_day == pytest.approx(-0.2, abs=0.005)


def test_the_sigma_of_a_drift_is_its_scatter():
    lines = [pieces_of(1 + 0.05 * DAYS, seed=seed)[-1] for seed in range(60)]
    scores = [(each.drift_s_per_day - 0.05) / each.drift_sigma_s_per_day for each in lines]
    assert np.std(scores) == pytest.approx(1, abs=0.25)


def test_a_short_piece_is_believed_where_the_correlations_have_shown_its_breaks():
    error_s = np.repeat([0, 0.12, 0], [10, 1, 19])
    assert len(pieces_of(error_s)) == 1
    assert outline(pieces_of(error_s, free_breaks=(10, 11)))[1] == (10, 11, Shape.OFFSET)


def test_a_given_line_is_followed_unless_the_last_piece_may_not():
    line_s = 1 + 0.05 * DAYS
    (followed,) = pieces_of(line_s, (ZERO_S, line_s), last_known=(0, 1))
    assert (followed.shape, followed.known) == (Shape.KNOWN, 1)
    assert pieces_of(line_s, (ZERO_S, line_s), last_known=(0,))[-1].shape is not Shape.KNOWN
