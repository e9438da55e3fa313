import re

import numpy as np
import pytest

from noisemon.analyses.registry import find_plot
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import HOUR
from noisemon.web.pages import all_pages
from tests.support import init, noisemon, show
from tests.web.serving import client, panels, raise_alert

MONITORING = ("overview", "station", "pair", "network", "alerts", "alert", "system")
PAIR = {"station": "XX.S01", "partner": "XX.S02"}


def layers(folder, kind, **given):
    (figure,) = find_plot(kind).figures(Project(folder), given)
    return figure.layers


def test_no_panel_fails_with_data_or_without(folder, blank):
    for web in (client(folder), client(blank)):
        for name in all_pages():
            assert [part["problem"] for part in panels(web, name) if "problem" in part] == []


def test_no_panel_fails_with_one_pair_daily_slots_and_two_profiles(simulated, tmp_path):
    settings = [
        'inventory.channels=["XX.S01.*", "XX.S02.*"]',
        "profiles.main.slot_s=86400",
        "profiles.long.band_s=[10, 30]",
    ]
    project = init(tmp_path / "few", simulated / "stations.xml", simulated / "sds", *settings)
    noisemon("backfill", "-c", project, "--workers", 1)
    web = client(project)
    for name in all_pages():
        assert [part["problem"] for part in panels(web, name) if "problem" in part] == []
    assert web.get("/parts/pair/1?profile=long").json()["figures"]
    assert 'noisemon_pairs{profile="long"} 1.0' in web.get("/metrics").text


def test_with_data_only_the_slow_estimates_are_waiting(folder):
    web = client(folder)
    waiting = [p["waiting"] for name in MONITORING for p in panels(web, name) if "waiting" in p]
    assert all(re.search("dv/v|orientation", reason) for reason in waiting), waiting


def test_without_data_nothing_looks_healthy(blank):
    facts, _, _, stations = panels(client(blank), "overview")
    assert {row["state"] for row in stations["rows"]} == {"no data"}
    assert {fact["label"]: fact["value"] for fact in facts["facts"]}["OK"] == 0
    assert all("figures" not in part for part in panels(client(blank), "station"))


def test_the_overview_puts_the_faulty_station_first(folder):
    _, firing, _, stations = panels(client(folder), "overview")
    assert firing["rows"][0]["station"] == stations["rows"][0]["station"] == "XX.S02"


def test_the_correlogram_shows_the_jump_as_recorded(folder):
    image, onset = layers(folder, "correlogram", **PAIR)
    before, after = image.values[:25].mean(axis=0), np.nanmean(image.values[27:], axis=0)
    moved = np.correlate(after, before, "full").argmax() - len(before) + 1
    assert moved * (image.x[1] - image.x[0]) == pytest.approx(3, abs=0.3)
    assert onset.value == pytest.approx(START_NS + 26 * HOUR, abs=HOUR)


def test_the_heat_map_has_the_fault_in_its_row_and_time(folder):
    (figure,) = find_plot("clocks").figures(Project(folder), {})
    rows, columns = np.nonzero(np.abs(figure.layers[0].values) > 1)
    assert {figure.y.ticks[row] for row in rows} == {"XX.S02"}
    assert figure.layers[0].x[columns.min()] == pytest.approx(START_NS + 26 * HOUR, abs=3 * HOUR)


def test_the_convergence_curve_ends_at_the_table_and_its_forecast_at_the_target(folder):
    (row,) = show(folder, "pairs", "--where", "station_a=XX.S01", "--where", "station_b=XX.S02")
    grown = layers(folder, "convergence", **PAIR)[0]
    assert (grown.x[-1] * 86400, grown.y[-1]) == pytest.approx(
        (row["stacked_s"], row["onl_snr"]), rel=1e-3
    )
    settings = folder / "noisemon.toml"
    settings.write_text(re.sub("(?m)^.*target_snr = .*$", "target_snr = 500", settings.read_text()))
    forecast = next(
        each for each in layers(folder, "convergence", **PAIR) if each.label == "Forecast"
    )
    assert forecast.y[-1] == pytest.approx(500)


@pytest.mark.parametrize("kind", ["no_data", "noise_level", "polarity", "onl_change", "timestamp"])
def test_each_kind_of_alert_has_figures(folder, kind):
    raise_alert(folder, "found", kind=kind)
    assert panels(client(folder), "alert")[2]["figures"]


def test_an_alert_that_stations_share_shows_at_each_of_them(folder):
    raise_alert(folder, "both", None, "no_data", evidence={"stations": ["XX.S01", "XX.S03"]})
    alerted = [row["station"] for row in show(folder, "stations", "--where", "state=alert")]
    assert alerted == ["XX.S01", "XX.S02", "XX.S03"]
    assert [row["message"] for row in panels(client(folder), "station")[1]["rows"]] == ["both"]
    assert panels(client(folder), "alert")[2]["figures"]
