"""Whole networks, with faults planted in their stacks or metadata."""

from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.diagnosis.inherited import Cause, network
from noisemon.simulate.world import Anomaly
from tests.science.diagnosis.inherited.support import beam, claims, nine, simulated


def test_a_healthy_network_is_found_healthy_and_on_time():
    for each in nine().judged():
        assert each.probabilities[Cause.HEALTHY] > 0.95
        assert sum(each.probabilities.values()) <= 1 + 1e-9
        assert abs(each.error_s) < 0.2
        assert each.pairs == 8
        assert each.reason is None


@pytest.mark.parametrize("error_s", [3.0, -11.0, 90.0])
def test_a_static_error_is_named_and_measured(error_s):
    found = nine().with_clock(4, error_s).judged()
    assert claims(found) == {4: Cause.CLOCK}
    assert found[4].error_s == pytest.approx(error_s, abs=0.2)


def test_an_error_that_sources_could_explain_is_measured_but_counts_as_healthy():
    found = nine().with_clock(4, 0.5).judged()[4]
    assert found.error_s == pytest.approx(0.5, abs=0.1)
    assert found.probabilities[Cause.HEALTHY] > 0.95


def test_stations_without_data_say_so_and_hide_no_error():
    found = nine().with_clock(4, 3.0).without(1, 5, 7).judged()
    assert claims(found) == {4: Cause.CLOCK}
    assert found[4].error_s == pytest.approx(3.0, abs=0.2)
    assert found[1].error_s is None
    assert found[1].reason == network.NO_PAIRS


def test_a_station_that_was_always_reversed_is_named():
    found = simulated(5, hours=48).with_reversal(2).judged()
    assert claims(found) == {2: Cause.POLARITY}
    assert found[2].reason == network.REVERSED


@pytest.mark.parametrize(("east_km", "north_km"), [(12, -16), (-80, -60)])
def test_mistyped_coordinates_are_a_position_and_the_true_place_is_found(east_km, north_km):
    found = nine().with_true_place(3, east_km, north_km).judged()
    assert claims(found) == {3: Cause.POSITION}
    missed_km = np.hypot(found[3].east_km - east_km, found[3].north_km - north_km)
    assert missed_km < 2 * found[3].position_sigma_km < 6


def test_an_array_smaller_than_a_wavelength_is_timed_by_noise_from_one_side():
    small = simulated(5, size_km=12, power=0.02 + beam(70, 4))
    assert not claims(small.judged(), least=0.5)
    found = small.with_clock(1, 2.5).judged()
    assert claims(found) == {1: Cause.CLOCK}
    assert found[1].error_s == pytest.approx(2.5, abs=0.3)


@pytest.mark.parametrize("concentration", [4, 60])
def test_one_sided_noise_over_uneven_ground_blames_nobody(concentration):
    anomalies = (Anomaly(46.4, 9.5, 40, -0.1), Anomaly(45.6, 8.6, 40, 0.1))
    power = 0.003 + beam(250, concentration)
    assert not claims(simulated(6, hours=720, power=power, anomalies=anomalies).judged(), 0.5)


@pytest.mark.parametrize("level", [0.0, 1.0, np.nan])
def test_stacks_without_waves_give_reasons_and_no_error(level):
    stacks = simulated(4)
    noise = level * np.random.default_rng(0).normal(size=stacks.stack.shape)
    found = replace(stacks, stack=noise).judged()
    assert not claims(found, least=0.5)
    assert all(each.error_s is None and each.reason for each in found)
