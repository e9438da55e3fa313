import pytest

from noisemon.analyses.events.coverage import station_coverage
from tests.analyses.events.world import with_settings


def coverage_by_station(project):
    return {row.station: row for row in station_coverage(project)}


def test_a_central_station_counts_the_ring_but_not_its_neighbours(project):
    central = coverage_by_station(project)["XX.N0"]
    assert (central.possible, central.remote_stations, central.reason) == (True, 7, None)
    assert central.gap_deg == pytest.approx(52, abs=4)


def test_a_station_on_the_ring_sees_all_others_to_one_side(project):
    outer = coverage_by_station(with_settings(project, "events", max_gap_deg=180))["XX.R6"]
    assert not outer.possible
    assert "azimuthal gap" in outer.reason
