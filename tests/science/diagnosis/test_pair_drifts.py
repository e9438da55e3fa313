from types import SimpleNamespace

import numpy as np
import pytest

from noisemon.science.diagnosis.alignment import Days, Distortion
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.memory import Memory
from noisemon.science.diagnosis.network import Network
from noisemon.science.diagnosis.pair_drifts import clock_jumps, pair_drifts
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Segment, Timeline
from noisemon.times import DAY
from tests.analyses.diagnosis.support import all_pairs
from tests.science.diagnosis.planted_waves import stack, white

LAYOUT = all_pairs(4)
ENDS_OF_A_YEAR = np.r_[0:30, 335:365]


def line(day, value, drift, **more):
    return Segment(Cause.CLOCK, day * DAY, 0.0, value, 0.02, drift_s_per_day=drift, **more)


def measured(days, truth, believed, amplitude=1):
    """The days hold the errors of one timeline, and were freed of those of the other."""
    network = Network(LAYOUT, np.zeros(4), np.zeros(4), np.zeros(4, bool))
    timeline = Timeline(4, believed)
    noons_ns = days * DAY + DAY // 2
    left_s = Timeline(4, truth).believed(noons_ns).error_s - timeline.believed(noons_ns).error_s
    rng = np.random.default_rng(0)
    shifts_s = (left_s[LAYOUT.b] - left_s[LAYOUT.a]).T[..., None]
    sums = [stack(LAYOUT, 24, rng, amplitude * np.exp(-1j * LAYOUT.omega * s)) for s in shifts_s]
    traces, weight = (np.stack(parts, axis=1) for parts in zip(*sums, strict=True))
    ends = timeline.believed(network.middles_ns((24 * days[:, None] + [0, 23]).ravel()))
    removed = (each.reshape(6, -1, 2) for each in Distortion.of(LAYOUT, LAYOUT.rows, ends))
    stored = Days(days, traces, weight, Distortion(*removed))
    memory = Memory.blank(network)
    memory.colour[:] = white(LAYOUT)
    memory.lag_s[:] = -60, 60
    history = History(network, memory, timeline, None, SimpleNamespace(load=lambda rows: stored))
    return pair_drifts(history, Scatter.recalled(history))


def assert_drifts(found, s_per_day):
    truth = np.array(s_per_day)[LAYOUT.b] - np.array(s_per_day)[LAYOUT.a]
    assert (np.abs(found.drift_s_per_day - truth) < 2 * np.sqrt(found.variance)).all()


def test_a_years_drifts_are_found_whether_or_not_the_timeline_has_them():
    truth = {1: [line(0, 0, 0.0005)], 2: [line(0, 0, -0.05)]}
    found = measured(ENDS_OF_A_YEAR, truth, {2: [line(0, 0, -0.0496)]})
    assert_drifts(found, [0, 0.0005, -0.05, 0])
    assert np.sqrt(found.variance).max() < 0.0003


def test_a_jump_is_no_part_of_the_drift():
    lines = {2: [line(0, 0, 0.01, end_ns=100 * DAY), line(100, 4, 0.01, sudden=True)]}
    assert_drifts(measured(ENDS_OF_A_YEAR, lines, lines), [0, 0, 0.01, 0])
    (jump,) = clock_jumps(Timeline(4, lines), 2, least_s=0.2)
    assert jump == pytest.approx((100 * DAY, 3, 0.02))


@pytest.mark.parametrize(("days", "amplitude"), [(3, 1), (10, 0)])
def test_too_few_days_or_mere_noise_give_no_drift(days, amplitude):
    assert np.isinf(measured(np.arange(days), {}, {}, amplitude).variance).all()
