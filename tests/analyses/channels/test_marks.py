import numpy as np
import pytest

from noisemon.analyses.channels.marks import Signal, judge_samples
from noisemon.analyses.channels.tables import Mark
from noisemon.science.runs import Run
from noisemon.times import HOUR_S, SECOND
from tests.analyses.channels.archive import counts


def run_of(samples, rate_hz=1.0):
    knots = np.array([0, len(samples)])
    return Run(samples, rate_hz, knots, (knots / rate_hz * SECOND).astype(np.int64))


def mark_of(samples, availability=1.0):
    return judge_samples([run_of(samples)], availability, response=None).mark


def test_an_hour_of_noise_is_ok_and_has_a_spectrum():
    signal = judge_samples([run_of(counts(1))], 1.0, response=None)
    assert signal.mark is Mark.OK
    assert signal.spectrum


@pytest.mark.parametrize(("flat_s", "mark"), [(300, Mark.OK), (500, Mark.CONSTANT)])
def test_constant_counts_are_borne_for_six_minutes(flat_s, mark):
    samples = counts(1)
    samples[:flat_s] = 7
    assert mark_of(samples) is mark


def test_flickering_counts_are_constant_but_small_ground_motion_is_not():
    assert mark_of(counts(1) % 3) is Mark.CONSTANT
    assert mark_of(counts(1) % 4) is Mark.OK
    assert mark_of(counts(1) * 1e-9) is Mark.OK


def test_a_few_samples_are_too_few_to_be_called_constant():
    assert mark_of(counts(0.05) % 3, availability=0.05) is Mark.GAPPY


def test_a_spike_comes_before_a_gap():
    samples = counts(0.8)
    assert mark_of(samples, availability=0.8) is Mark.GAPPY
    samples[500] = 1e8
    assert mark_of(samples, availability=0.8) is Mark.SPIKE


def test_an_hour_in_short_pieces_is_gappy():
    pieces = [run_of(piece) for piece in np.split(counts(1), 12)]
    assert judge_samples(pieces, 0.99, response=None) == Signal(Mark.GAPPY, None)


def test_a_channel_that_is_too_slow_for_a_spectrum_is_still_ok():
    rate_hz = 0.01
    run = run_of(counts(1)[: round(HOUR_S * rate_hz)], rate_hz)
    assert judge_samples([run], 1.0, response=None) == Signal(Mark.OK, None)


def test_only_whole_numbers_have_a_spread_in_counts():
    def sigma_counts(samples):
        return judge_samples([run_of(samples)], 1.0, response=None).sigma_counts

    assert sigma_counts(5000 + counts(1) // 20) == pytest.approx(5, rel=0.05)
    assert sigma_counts(np.float32(counts(1))) == pytest.approx(100, rel=0.05)
    assert sigma_counts(counts(1) * 1e-9) == np.inf
