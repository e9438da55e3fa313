import numpy as np
import pytest

from noisemon.science.diagnosis.alignment import Stack
from noisemon.science.diagnosis.illumination import amplitudes, new_wave_power
from noisemon.science.diagnosis.templates import Templates
from tests.science.diagnosis.scene import colour_of
from tests.science.diagnosis.support import Fault, World, network_of

EXPECTED = np.full((20, 2), 20.0)
WEST_AND_EAST_DEG = np.tile([270.0, 90.0], (20, 1))
IS_NEUTRAL = (np.arange(20) >= 5)[:, None]


def test_a_suspects_sides_are_expected_to_do_what_parallel_ones_do():
    factor = amplitudes(EXPECTED * [0.5, 1.5], EXPECTED, WEST_AND_EAST_DEG, IS_NEUTRAL)
    assert factor[0] == pytest.approx([0.5, 1.5], rel=0.1)


def test_a_suspects_own_loss_of_waves_is_not_put_down_to_the_sources():
    factor = amplitudes(EXPECTED * IS_NEUTRAL, EXPECTED, WEST_AND_EAST_DEG, IS_NEUTRAL)
    assert factor == pytest.approx(1, abs=0.05)


def test_a_new_arrival_adds_power_and_a_wrong_clock_does_not():
    world = World(network_of())
    layout = world.layout
    colour = colour_of(world)
    waves = world.waves(0)
    templates = Templates.of(layout, waves, colour, sharp=False)

    def stack(waves, hours):
        return Stack(hours * waves + np.sqrt(hours) * world.noise(hours), np.full(15, hours))

    def added(later):
        return new_wave_power(layout, templates, colour, stack(waves, 100), stack(later, 12))

    lags_s = layout.lag_windows.lags_s
    packet = 8 * np.exp(-((lags_s / 5) ** 2)) * np.cos(2 * np.pi * lags_s / 6)
    assert added(World(world.network, [Fault((2,), error_s=2.0)]).waves(0)).max() < 0.5
    assert added(waves + packet).min() > 10
