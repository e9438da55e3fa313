import pytest

from noisemon.science.sources.clock_shifts import pairs_of_stations, shifted_stations
from tests.science.sources import fields

PLACES = fields.scattered(8, 240, seed=5)


@pytest.fixture(scope="module")
def uneven_field():
    return fields.plane_waves(PLACES, fields.lobe(250, 0.8))


def shifted_in(spectra):
    envelopes = fields.gather(PLACES, spectra).envelopes((2.0, 30.0))
    return shifted_stations(envelopes, slower=0.5).tolist()


@pytest.mark.parametrize(("station", "error_s"), [(3, 25), (0, -25), (7, 60)])
def test_the_station_with_the_fault_is_named(uneven_field, station, error_s):
    assert shifted_in(uneven_field * fields.late(PLACES, station, error_s)) == [station]


def test_neither_right_clocks_nor_a_strong_source_name_a_station(uneven_field):
    assert shifted_in(uneven_field) == []
    assert shifted_in(uneven_field + fields.point_source(PLACES, 30 + 10j, 0.2)) == []


def test_a_station_touches_its_pair_with_every_other():
    assert pairs_of_stations(fields.silent_gather(PLACES), [3]).sum() == 7
