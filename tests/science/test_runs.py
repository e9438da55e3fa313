import numpy as np
import pytest

from noisemon.science.runs import Run, join, screen
from noisemon.times import SECOND, ns

# Its nominal rate is 1 Hz, but the ten samples between its knots took 11 s.
SLOW_RUN = Run(np.arange(20), 1.0, knots=np.array([0, 10]), stamps_ns=np.array([0, 11 * SECOND]))


def counting(first, stop, rate_hz=1.0):
    """A run that starts at `first` seconds, and whose samples count from there."""
    return Run.uniform(np.arange(first, stop), rate_hz, first * SECOND)


@pytest.mark.parametrize(("index", "time_s"), [(-2, -2), (5, 5.5), (10, 11), (15, 16)])
def test_time_follows_the_stamps_between_knots_and_the_rate_beyond_them(index, time_s):
    assert SLOW_RUN.time_of(index) == ns(time_s)
    assert SLOW_RUN.index_at(SECOND, time_s - 1) == pytest.approx(index)


def test_a_part_keeps_the_times_of_its_samples():
    part = SLOW_RUN.part(5, 15)
    assert (part.start_ns, part.end_ns) == (ns(5.5), ns(16))


def test_a_span_holds_the_sample_at_its_start_and_not_that_at_its_end():
    assert SLOW_RUN.between(ns(5.5), ns(11)).samples.tolist() == [5, 6, 7, 8, 9]
    assert not len(SLOW_RUN.between(ns(50), ns(60)).samples)


def test_overlaps_are_trimmed_and_gaps_split():
    runs = join([counting(50, 120), counting(0, 70), counting(10, 20), counting(121, 130)])
    assert [run.samples.tolist() for run in runs] == [list(range(120)), list(range(121, 130))]


@pytest.mark.parametrize(("rate_hz", "run_count"), [(1.0009, 1), (1.0011, 2)])
def test_a_change_of_rate_by_over_a_thousandth_starts_a_new_run(rate_hz, run_count):
    assert len(join([counting(0, 10), counting(10, 20, rate_hz)])) == run_count


def test_constant_spiking_and_undefined_stretches_are_cut_out():
    samples = np.random.default_rng(0).normal(5e5, 100, 6400)
    samples[640:1280] = 7
    samples[3000] = 8e8
    samples[5000] = np.nan
    screened = screen([Run.uniform(samples, 1.0, 0)])
    assert (screened.flat_s, screened.spike_s, len(screened.runs)) == (640, 128, 4)
    assert all(np.ptp(run.samples) < 1000 for run in screened.runs)


def test_nothing_is_left_of_a_dead_channel_or_of_no_runs():
    dead = screen([Run.uniform(np.full(200, 7), 2.0, 0)])
    assert (dead.runs, dead.flat_s, dead.spike_s) == ([], 100, 0)
    assert screen([]).runs == []
