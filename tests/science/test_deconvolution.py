import numpy as np
import pytest

from noisemon.science.deconvolution import Deconvolution
from noisemon.science.resample import Grid
from noisemon.science.runs import Run
from noisemon.science.sensors import Response
from noisemon.times import SECOND

TAPER = 40
MIDDLE = slice(300, -300)
FREQUENCY_HZ = np.linspace(0, 0.5, 501)


def deconvolved(runs, count, response=None):
    grid = Grid(start_ns=0, rate_hz=1.0, count=count)
    return Deconvolution(grid, (4.0, 20.0), nyquist_hz=0.5, taper=TAPER).apply(runs, response)


def sine(time_s, period_s):
    return np.sin(2 * np.pi * time_s / period_s)


@pytest.mark.parametrize("count", [2000, 40_000], ids=["in one piece", "in blocks"])
def test_the_gain_and_the_delay_of_a_response_are_taken_out(count):
    time_s = np.arange(count)
    delay_s = 1.3
    response = Response(FREQUENCY_HZ, np.full(501, 1e9), -2 * np.pi * FREQUENCY_HZ * delay_s)
    counts = 1000 * sine(time_s - delay_s, 7)
    velocity, _ = deconvolved([Run.uniform(counts, 1.0, 0)], count, response)
    np.testing.assert_allclose(velocity[MIDDLE], 1e-6 * sine(time_s, 7)[MIDDLE], atol=1e-9)


def test_a_trend_and_periods_outside_the_band_are_removed():
    time_s = np.arange(2000)
    counts = 5 * time_s + sine(time_s, 100) + sine(time_s, 2.5) + sine(time_s, 7)
    velocity, _ = deconvolved([Run.uniform(counts, 1.0, 0)], 2000)
    np.testing.assert_allclose(velocity[MIDDLE], sine(time_s, 7)[MIDDLE], atol=0.005)


def test_the_water_level_limits_the_gain_where_a_sensor_is_deaf():
    time_s = np.arange(4000)
    deaf_beyond_8_s = Response(FREQUENCY_HZ, np.where(FREQUENCY_HZ < 1 / 8, 0, 1.0), np.zeros(501))
    velocity, _ = deconvolved([Run.uniform(sine(time_s, 14), 1.0, 0)], 4000, deaf_beyond_8_s)
    amplitude = np.sqrt(2) * velocity[MIDDLE].std()
    assert amplitude == pytest.approx(1e4, rel=0.01)


def test_tapers_gaps_and_runs_too_short_to_taper_are_invalid():
    runs = [Run.uniform(np.ones(500), 1.0, 0), Run.uniform(np.ones(2 * TAPER), 1.0, 700 * SECOND)]
    _, valid = deconvolved(runs, 1000)
    assert np.flatnonzero(valid).tolist() == list(range(TAPER, 500 - TAPER))
