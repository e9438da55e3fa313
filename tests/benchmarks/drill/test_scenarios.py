import pytest

from benchmarks.drill.scenarios import SCENARIOS, Draws, generator_for


def faults_of(name, seed=0, stations="ABCDEFG"):
    return SCENARIOS[name](Draws(list(stations), generator_for(name, seed)))


def test_a_seed_repeats_its_faults_and_another_seed_draws_others():
    for name in SCENARIOS.keys() - {"healthy"}:
        assert faults_of(name, seed=1) == faults_of(name, seed=1)
        assert faults_of(name, seed=1) != faults_of(name, seed=2)


def test_no_station_gets_two_faults_even_in_the_smallest_network():
    for name in SCENARIOS:
        stations = [fault.station for fault in faults_of(name, stations="ABC")]
        assert len(set(stations)) == len(stations)


@pytest.mark.parametrize(("stations", "count"), [("ABC", 1), ("ABCD", 1), ("ABCDEFG", 3)])
def test_a_shared_step_moves_the_largest_minority_alike(stations, count):
    faults = faults_of("shared_step", stations=stations)
    assert len(faults) == count
    assert len({(fault.onset_s, fault.offset_s) for fault in faults}) == 1


def test_a_missed_leap_second_makes_the_stamps_late_from_a_midnight():
    (fault,) = faults_of("leap_second")
    assert fault.onset_s % 86_400 == 0
    assert fault.clock_error_s(fault.onset_s) == 1
    assert fault.is_mended
