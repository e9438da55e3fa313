import tracemalloc

import numpy as np
import pytest

from noisemon.science.resample import Grid, onto_grid
from noisemon.science.runs import Run, join, screen
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import ground_motion
from noisemon.times import SECOND, ns


def wave(time_s):
    return 1000 * (np.sin(2 * np.pi * 0.31 * time_s) + np.sin(2 * np.pi * 0.07 * time_s + 1))


def worst_timing_error_s(run, grid):
    """The largest misfit to the true wave, as the shift that would explain it."""
    first, values = onto_grid(run, grid)
    misfit = (values - wave((first + np.arange(len(values))) / grid.rate_hz))[100:-100]
    return np.abs(misfit - misfit.mean()).max() / (2000 * np.pi * 0.38)


@pytest.mark.parametrize("rate", [1.0, 2.0, 18.8, 19.999, 20.0, 20.0001, 50.0, 100.0, np.pi])
def test_any_rate_and_offset_lands_on_the_grid(rate):
    run = Run.uniform(wave(0.1234 + np.arange(round(3000 * rate)) / rate), rate, ns(0.1234))
    assert worst_timing_error_s(run, Grid(0, 2.0, 6000)) < 3e-4


def test_a_pulse_near_each_end_keeps_its_time():
    time_s, centres = np.arange(360_007) / 100, (7.3217, 3592.5551)
    samples = sum(1e6 * np.exp(-(((time_s - centre) / 0.5) ** 2)) for centre in centres)
    first, values = onto_grid(Run.uniform(samples, 100.0, 0), Grid(0, 5.0, 18_001))
    grid_s, values = (first + np.arange(len(values))) / 5, values - np.median(values)
    for centre in centres:
        near = np.abs(grid_s - centre) < 3
        assert np.average(grid_s[near], weights=values[near]) == pytest.approx(centre, abs=1e-4)


def test_segments_at_slightly_different_rates_make_one_series():
    pieces, start_s = [], 0.0
    for rate in (19.999, 20.0, 20.0001):
        pieces.append(Run.uniform(wave(start_s + np.arange(20_000) / rate), rate, ns(start_s)))
        start_s += 20_000 / rate
    (run,) = join(pieces[::-1])
    assert worst_timing_error_s(run, Grid(0, 2.0, 6000)) < 3e-4


def test_each_record_keeps_its_own_stamp():
    starts_s = np.arange(1000) * 5.001
    (run,) = join(Run.uniform(wave(t + np.arange(100) / 20), 20.0, ns(t)) for t in starts_s)
    assert run.time_of(99_900) == pytest.approx(999 * 5.001 * SECOND, abs=1000)
    assert worst_timing_error_s(run, Grid(0, 2.0, 10_000)) < 1e-3


def test_overlaps_are_trimmed_and_gaps_split():
    def piece(first, stop):
        return Run.uniform(np.arange(first, stop), 1.0, first * SECOND)

    runs = join([piece(50, 120), piece(0, 70), piece(10, 20), piece(121, 130)])
    assert [run.samples.tolist() for run in runs] == [list(range(120)), list(range(121, 130))]


def test_constant_spiking_and_undefined_stretches_are_cut_out():
    samples = np.random.default_rng(0).normal(5e5, 100, 6400)
    samples[640:1280], samples[3000], samples[5000] = 7, 8e8, np.nan
    screened = screen([Run.uniform(samples, 1.0, 0)])
    assert (screened.flat_s, screened.spike_s, len(screened.runs)) == (640, 128, 4)
    assert all(np.ptp(run.samples) < 1000 for run in screened.runs)


def test_memory_is_flat_over_500_segments_of_different_lengths():
    noise, held = np.random.default_rng(0).integers(-99, 99, 30_000), []
    tracemalloc.start()
    for k in range(500):
        runs = {"XX.A..BHZ": [Run.uniform(noise[: 9000 + 37 * k], 20.0, k * 7919)]}
        ground_motion(runs, [Epoch("XX.A..BHZ", 0, 0)], Grid(0, 2.0, 3000), (2.0, 20.0))
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[-1] - held[300] < 500_000
