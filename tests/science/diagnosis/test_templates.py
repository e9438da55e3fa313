import numpy as np
import pytest

from noisemon.science.diagnosis.templates import Templates, denoised, in_chunks
from tests.science.diagnosis.scene import colour_of
from tests.science.diagnosis.support import Fault, World, network_of

WORLD = World(network_of(), signal=1.0)
LAYOUT = WORLD.layout
WAVES = WORLD.waves(0)
COLOUR = colour_of(WORLD)


def likeness(traces, waves):
    return np.sum(traces * waves) / np.linalg.norm(traces) / np.linalg.norm(waves)


def filtered(waves, ticks=10):
    reference = ticks * waves + np.sqrt(ticks) * WORLD.noise(0)
    return reference, denoised(LAYOUT, LAYOUT.rows, reference, np.full(15, ticks), COLOUR)


def test_chunks_hold_every_row_once_and_in_order():
    assert np.concatenate(in_chunks(np.arange(1000))).tolist() == list(range(1000))
    assert in_chunks(np.arange(0)) == []


def test_a_denoised_reference_is_nearer_to_the_waves_than_the_sum_is():
    reference, clean = filtered(3 * WAVES)
    assert likeness(clean, WAVES) > likeness(reference, WAVES) + 0.05


def test_waves_that_an_old_clock_error_has_carried_out_of_their_windows_are_kept():
    lags_s = LAYOUT.lag_windows.lags_s
    packet = 2 * np.exp(-(((lags_s - 56) / 4) ** 2)) * np.cos(2 * np.pi * lags_s / 5)
    waves = np.tile(packet, (15, 1))
    _, clean = filtered(waves, ticks=50)
    assert likeness(clean, waves) > 0.9


def test_an_empty_reference_gives_templates_that_promise_nothing():
    empty = np.zeros((15, LAYOUT.lags), np.float32)
    clean = denoised(LAYOUT, LAYOUT.rows, empty, np.zeros(15), COLOUR)
    templates = Templates.of(LAYOUT, clean, COLOUR)
    assert not templates.promise.any()
    assert not templates.match(LAYOUT, LAYOUT.spectra(WAVES)).any()


@pytest.mark.parametrize("sharp", [True, False])
def test_noise_matches_with_unit_variance_and_the_waves_as_promised(sharp):
    templates = Templates.of(LAYOUT, WAVES, COLOUR, sharp)
    of_noise = np.array(
        [templates.match(LAYOUT, LAYOUT.spectra(WORLD.noise(i))) for i in range(40)]
    )
    assert of_noise.real.std() == pytest.approx(1, abs=0.08)
    assert of_noise.imag.std() == pytest.approx(1, abs=0.08)
    assert templates.match(LAYOUT, LAYOUT.spectra(WAVES)) == pytest.approx(
        templates.promise, rel=0.03
    )


def test_a_small_delay_turns_the_match_by_minus_omega_times_it():
    templates = Templates.of(LAYOUT, WAVES, COLOUR)
    late = World(WORLD.network, [Fault((5,), error_s=0.3)], signal=1.0).waves(0)
    shift_s = -np.angle(templates.match(LAYOUT, LAYOUT.spectra(late))) / templates.omega
    assert shift_s[LAYOUT.b == 5] == pytest.approx(0.3, abs=0.01)


def test_each_sides_lag_is_the_travel_time_of_its_packet():
    lag_s = Templates.of(LAYOUT, WAVES, COLOUR).lag_s
    velocity_km_s = LAYOUT.distance_km[:, None] / lag_s
    assert velocity_km_s[:, 0] == pytest.approx(-2.75, abs=0.15)
    assert velocity_km_s[:, 1] == pytest.approx(2.75, abs=0.15)
