import numpy as np
import pytest

from noisemon.simulate.faults import Fault, digitise, samples_during, with_local_noise
from noisemon.times import SECOND

UP_NORTH_EAST = np.array([[100.0], [20.0], [3.0]])


@pytest.mark.parametrize(
    ("what", "expected"),
    [
        ({"exchanged": True}, [100, 3, 20]),
        ({"reversed_channels": "Z"}, [-100, 20, 3]),
        ({"reversed_channels": "N"}, [100, -20, 3]),
        ({"reversed_channels": "E"}, [100, 20, -3]),
        ({"twist_deg": 90, "reversed_channels": "N"}, [100, -3, -20]),
    ],
)
def test_wrong_wiring_exchanges_or_reverses_channels(what, expected):
    assert digitise(UP_NORTH_EAST, [Fault("XX.A", **what)])[:, 0].tolist() == expected


def test_a_lone_vertical_can_only_be_reversed():
    fault = Fault("XX.A", reversed_channels="ZE", exchanged=True, oblique=True)
    assert digitise(UP_NORTH_EAST[:1], [fault]).tolist() == [[-100]]


def test_oblique_axes_are_at_right_angles_and_rise_by_35_degrees():
    axes = digitise(1e6 * np.eye(3), [Fault("XX.A", oblique=True)]) / 1e6
    up, north, east = axes.T
    assert axes @ axes.T == pytest.approx(np.eye(3), abs=1e-5)
    assert np.degrees(np.arcsin(up)) == pytest.approx([35.264] * 3, abs=1e-3)
    assert np.degrees(np.arctan2(east, north)) == pytest.approx([90, -30, -150], abs=1e-3)


def test_local_noise_has_the_stated_power_and_is_unrelated_to_the_records():
    counts = np.random.default_rng(0).standard_normal((1, 20_000))
    noise = with_local_noise(counts, power=9) - counts
    assert noise.var() == pytest.approx(9 * counts.var(), rel=1e-3)
    assert abs(np.corrcoef(noise, counts)[0, 1]) < 0.03


def test_a_fault_begins_with_the_next_sample_and_ends_with_the_records():
    fault = Fault("XX.A", start_ns=round(10.2 * SECOND))
    assert samples_during(fault, count=100, start_ns=0, rate_hz=2) == slice(21, 100)
