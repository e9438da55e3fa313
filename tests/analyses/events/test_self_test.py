import pytest

from noisemon.analyses.events import self_test
from noisemon.analyses.events.self_test import run_self_test
from noisemon.analyses.events.tables import SELF_TEST
from noisemon.errors import NotEnoughDataError
from tests.analyses.events.world import with_settings


def test_stations_are_located_as_virtual_events(relocated):
    rows = relocated.table(SELF_TEST).order_by("station").rows()
    assert [row.station for row in rows] == ["XX.N0", "XX.N1", "XX.N2"]
    assert all(row.inside and 0 < row.error_km < 1.5 for row in rows)


def test_a_network_too_large_for_one_run_is_taken_in_turn(project, monkeypatch):
    monkeypatch.setattr(self_test, "_PATHS_PER_ROUND", 1)
    run_self_test(project, now_ns=1)
    run_self_test(project, now_ns=2)
    tested = {row.station: row.data_time for row in project.table(SELF_TEST).rows()}
    assert tested == {"XX.N0": 1, "XX.N1": 2}


def test_stations_that_no_longer_have_a_neighbour_lose_their_rows(relocated_copy):
    with pytest.raises(NotEnoughDataError, match="within 5 km"):
        run_self_test(with_settings(relocated_copy, "events", reference_km=5), now_ns=1)
    assert not relocated_copy.table(SELF_TEST).exists()
