import tracemalloc

import numpy as np
import pytest

from noisemon.science.resample import Grid, onto_grid
from noisemon.science.runs import Run, join
from noisemon.science.sensors import Epoch
from noisemon.science.velocity import ground_motion
from noisemon.times import SECOND, ns

STEEPEST_SLOPE = 1000 * 2 * np.pi * (0.31 + 0.07)  # of `wave`, per second
EDGE = 100  # samples at each end, where the kernel overhangs the run


def wave(time_s):
    return 1000 * (np.sin(2 * np.pi * 0.31 * time_s) + np.sin(2 * np.pi * 0.07 * time_s + 1))


def recorded(start_s, count, rate_hz):
    return Run.uniform(wave(start_s + np.arange(count) / rate_hz), rate_hz, ns(start_s))


def worst_timing_error_s(run, grid):
    """The largest misfit to the true wave, as the shift that would explain it."""
    first, values = onto_grid(run, grid)
    time_s = (first + np.arange(len(values))) / grid.rate_hz
    misfit = (values - wave(time_s))[EDGE:-EDGE]
    return np.abs(misfit - misfit.mean()).max() / STEEPEST_SLOPE


@pytest.mark.parametrize("rate_hz", [1.0, 2.0, 18.8, 19.999, 20.0, 20.0001, 50.0, 100.0, np.pi])
def test_any_rate_and_offset_lands_on_the_grid(rate_hz):
    run = recorded(0.1234, round(3000 * rate_hz), rate_hz)
    assert worst_timing_error_s(run, Grid(0, 2.0, 6000)) < 3e-4


@pytest.mark.parametrize(
    ("frequency_hz", "gain", "tolerance"), [(0.8, 1, 1e-3), (1.2, 0, 10 ** (-75 / 20))]
)
def test_the_kernel_passes_four_fifths_of_nyquist_and_stops_six_fifths(
    frequency_hz, gain, tolerance
):
    tone = np.cos(2 * np.pi * frequency_hz * np.arange(5000) / 20)
    _, values = onto_grid(Run.uniform(tone, 20.0, 0), Grid(0, 2.0, 500))
    amplitude = 2**0.5 * values[EDGE:-EDGE].std()
    assert amplitude == pytest.approx(gain, abs=tolerance)


@pytest.mark.parametrize(
    ("start_s", "first", "count"), [(-3, 0, 14), (2.2, 5, 15), (5, 10, 10), (10, 0, 0), (-11, 0, 0)]
)
def test_only_the_grid_times_within_the_run_get_values(start_s, first, count):
    found_first, values = onto_grid(recorded(start_s, 200, 20.0), Grid(0, 2.0, 20))
    assert (found_first, len(values)) == (first, count)


def test_a_pulse_near_each_end_keeps_its_time():
    time_s = np.arange(360_007) / 100
    centres_s = (7.3217, 3592.5551)
    samples = sum(1e6 * np.exp(-(((time_s - centre_s) / 0.5) ** 2)) for centre_s in centres_s)
    first, values = onto_grid(Run.uniform(samples, 100.0, 0), Grid(0, 5.0, 18_001))
    grid_s = (first + np.arange(len(values))) / 5
    pulses = values - np.median(values)
    for centre_s in centres_s:
        near = np.abs(grid_s - centre_s) < 3
        assert np.average(grid_s[near], weights=pulses[near]) == pytest.approx(centre_s, abs=1e-4)


def test_segments_at_slightly_different_rates_make_one_series():
    pieces = []
    start_s = 0.0
    for rate_hz in (19.999, 20.0, 20.0001):
        pieces.append(recorded(start_s, 20_000, rate_hz))
        start_s += 20_000 / rate_hz
    (run,) = join(pieces[::-1])
    assert worst_timing_error_s(run, Grid(0, 2.0, 6000)) < 3e-4


def test_each_record_keeps_its_own_stamp():
    starts_s = np.arange(1000) * 5.001
    (run,) = join(recorded(start_s, 100, 20.0) for start_s in starts_s)
    assert run.time_of(99_900) == pytest.approx(999 * 5.001 * SECOND, abs=1000)
    assert worst_timing_error_s(run, Grid(0, 2.0, 10_000)) < 1e-3


def test_memory_is_flat_over_500_segments_of_different_lengths():
    noise = np.random.default_rng(0).integers(-99, 99, 30_000)
    held_bytes = []
    tracemalloc.start()
    for k in range(500):
        # Each segment has a length and an offset from the grid that no cache has seen.
        runs = {"XX.A..BHZ": [Run.uniform(noise[: 9000 + 37 * k], 20.0, k * 7919)]}
        ground_motion(runs, [Epoch("XX.A..BHZ", 0, 0)], Grid(0, 2.0, 3000), (2.0, 20.0))
        held_bytes.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held_bytes[-1] - held_bytes[300] < 500_000
