from dataclasses import replace

import pytest

from benchmarks.location import TRUTH
from noisemon.science.location.group_times import locate_by_group_times, locate_station
from noisemon.science.location.reference_paths import group_by_remote
from noisemon.science.location.search import Search
from tests.science.location.planted import PERIODS_S, SOURCE, path_between, place_at


def test_a_neighbours_paths_locate_a_station_although_their_velocities_differ():
    neighbour = place_at(60, 15)
    own_paths = []
    neighbours_paths = []
    for azimuth_deg, velocity_km_s in [(0, 2.7), (100, 3.0), (190, 3.3), (280, 2.9)]:
        remote_place = place_at(azimuth_deg, 300)
        code = f"S{azimuth_deg}"
        own_paths.append(path_between(SOURCE, remote_place, velocity_km_s, code))
        neighbours_paths.append(path_between(neighbour, remote_place, velocity_km_s, code))
    found = locate_station(
        own_paths, group_by_remote(neighbours_paths), neighbour, PERIODS_S, Search()
    )
    assert found.epicentre.km_to(SOURCE) < 0.001


@pytest.mark.parametrize("late_s", [-18, 18])
def test_a_wrong_origin_time_is_found(even_trials, late_s):
    trial = even_trials[0]
    records = {
        code: replace(record, start_s=record.start_s + late_s)
        for code, record in trial.data.records.items()
    }
    found = locate_by_group_times(replace(trial.data, records=records)).location
    assert found.time_s == pytest.approx(trial.origin_s + late_s, abs=0.3)
    assert found.epicentre.km_to(TRUTH) < 0.6


def test_three_components_give_love_waves_too(fault_trials):
    found = locate_by_group_times(fault_trials[0].data).location
    assert set(found.arrivals.wave) == {"rayleigh", "love"}
