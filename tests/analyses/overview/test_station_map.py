import pytest

from noisemon.analyses.overview import station_map
from noisemon.analyses.overview.station_map import STATION_MAP
from noisemon.errors import NotEnoughDataError


def test_the_station_in_alert_is_drawn_last_and_largest_at_its_site(project):
    (figure,) = STATION_MAP.figures(project, {})
    healthy, in_alert = figure.layers
    assert (healthy.label, in_alert.label) == ("ok (4)", "alert (1)")
    assert in_alert.size > healthy.size
    assert (*in_alert.y, *in_alert.x) == pytest.approx(project.metadata.sites()["XX.S02"])


def test_in_a_large_network_only_the_stations_in_alert_are_named(project, monkeypatch):
    monkeypatch.setattr(station_map, "MAX_NAMED_STATIONS", 4)
    (figure,) = STATION_MAP.figures(project, {})
    assert [layer.named for layer in figure.layers] == [False, True]


def test_an_empty_inventory_has_a_reason(new_project):
    with pytest.raises(NotEnoughDataError, match="no stations"):
        STATION_MAP.figures(new_project, {})
