import numpy as np
import pytest

from noisemon.science.resample import KERNEL_HALF_WIDTH_SAMPLES, Grid
from noisemon.science.runs import Run
from noisemon.science.sensors import Epoch, Response
from noisemon.science.velocity import ground_motion, taper_samples
from noisemon.times import SECOND

GRID = Grid(start_ns=0, rate_hz=2.0, count=4000)
BAND_S = (2.0, 20.0)
TIME_S = np.arange(GRID.count) / GRID.rate_hz
UP_NORTH_EAST = np.sin(2 * np.pi * TIME_S / np.array([[5.0], [7.0], [11.0]]))
MIDDLE = slice(500, -500)


def channel(code, **metadata):
    return Epoch(f"XX.A..BH{code}", 0, 0, **metadata)


def recorded(code, azimuth_deg, dip_deg):
    """The epoch and the runs of a channel that points this way. The dip is downwards."""
    azimuth, dip = np.radians([azimuth_deg, dip_deg])
    direction = [-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)]
    epoch = channel(code, azimuth_deg=azimuth_deg, dip_deg=dip_deg)
    return epoch, [Run.uniform(direction @ UP_NORTH_EAST, GRID.rate_hz, 0)]


def motion_of(*recordings, horizontals=True):
    runs = {epoch.channel: channel_runs for epoch, channel_runs in recordings}
    epochs = [epoch for epoch, _ in recordings]
    return ground_motion(runs, epochs, GRID, BAND_S, horizontals)


def flat_response(gain):
    return Response(np.array([0.0, 1.0]), np.full(2, gain), np.zeros(2))


def test_twisted_horizontals_and_a_downward_vertical_give_up_north_and_east():
    motion = motion_of(recorded("Z", 0, 90), recorded("1", 30, 0), recorded("2", 120, 0))
    np.testing.assert_allclose(motion.samples[:, MIDDLE], UP_NORTH_EAST[:, MIDDLE], atol=0.002)
    assert motion.samples.dtype == np.float32


@pytest.mark.parametrize(("horizontals", "rows"), [(True, 3), (False, 1)])
def test_three_inclined_channels_are_unmixed(horizontals, rows):
    inclined = [recorded("U", 0, -35.26), recorded("V", 120, -35.26), recorded("W", 240, -35.26)]
    motion = motion_of(*inclined, horizontals=horizontals)
    np.testing.assert_allclose(motion.samples[:, MIDDLE], UP_NORTH_EAST[:rows, MIDDLE], atol=0.002)


def test_nearly_parallel_horizontals_are_refused_and_the_vertical_is_kept():
    motion = motion_of(recorded("Z", 0, -90), recorded("1", 0, 0), recorded("2", 20, 0))
    assert motion.valid.any(axis=1).tolist() == [True, False, False]


def test_a_gap_in_one_horizontal_costs_both_but_not_the_vertical():
    east, (run,) = recorded("E", 90, 0)
    gappy = (east, [run.part(0, 2000), run.part(2100, 4000)])
    motion = motion_of(recorded("Z", 0, -90), recorded("N", 0, 0), gappy)
    assert motion.valid[:, 2050].tolist() == [True, False, False]


def test_each_stretch_is_converted_with_the_gain_of_its_epoch():
    change_ns = 1000 * SECOND
    epochs = [
        channel("Z", end_ns=change_ns, response=flat_response(100.0)),
        channel("Z", start_ns=change_ns, response=flat_response(400.0)),
    ]
    counts = UP_NORTH_EAST[0] * np.where(TIME_S < 1000, 100, 400)
    runs = {epochs[0].channel: [Run.uniform(counts, GRID.rate_hz, 0)]}
    motion = ground_motion(runs, epochs, GRID, BAND_S)
    valid = motion.valid[0]
    np.testing.assert_allclose(motion.samples[0, valid], UP_NORTH_EAST[0, valid], atol=0.01)
    assert not valid[2000]
    assert valid.sum() == GRID.count - 4 * taper_samples(BAND_S, GRID.rate_hz)


@pytest.mark.parametrize(("rate_hz", "nyquist_hz"), [(1.0, 0.5), (20.0, 1.0)])
def test_nyquist_is_that_of_the_slower_of_recording_and_grid(rate_hz, nyquist_hz):
    recording = (channel("Z"), [Run.uniform(np.zeros(100), rate_hz, 0)])
    assert motion_of(recording).nyquist_hz == nyquist_hz


def test_a_taper_is_two_longest_periods_and_covers_the_resampling_kernel():
    assert taper_samples((2.0, 20.0), rate_hz=2.0) == 80
    assert taper_samples((0.5, 1.0), rate_hz=5.0) == 2 * KERNEL_HALF_WIDTH_SAMPLES
