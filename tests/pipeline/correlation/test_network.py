"""Which sensors and pairs are chosen."""

import pytest

from tests.pipeline.correlation.recordings import SIGNAL, stacks
from tests.support import backfilled, init, noisemon, show
from tests.waves import FAST, T0, channel, describe, exported, peak_lag, save, worst_difference


def test_one_sensor_is_chosen_by_the_rule_and_a_better_one_does_not_displace_it(tmp_path):
    rates_hz = {
        "XX.B.10.BHZ": 20.0,
        "XX.B.00.BHZ": 20.0,
        "XX.B.00.HHZ": 100.0,
        "XX.B.00.BNZ": 20.0,
        "XX.B.00.LHZ": 1.0,
    }
    sensors = [channel(name, rate_hz) for name, rate_hz in rates_hz.items()]
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ", *sensors)
    save(tmp_path, SIGNAL.trace("XX.A..MHZ"))
    # Each sensor has its own delay, so the lag tells which was chosen.
    for delay_s, (name, rate_hz) in enumerate(rates_hz.items()):
        save(tmp_path, SIGNAL.trace(name, rate_hz, delay_s=delay_s))
    before = stacks(tmp_path)
    assert peak_lag(before["XX.A_XX.B.ZZ"]) == pytest.approx(1, abs=1e-3)
    save(tmp_path, SIGNAL.trace("XX.B..MHZ", delay_s=9))
    noisemon("backfill", "-c", tmp_path / "project", "--no-analysis", "--workers", 1)
    assert worst_difference(exported(tmp_path / "project"), before) == 0


def test_a_station_goes_on_when_its_location_code_changes(tmp_path):
    (tmp_path / "stations.csv").write_text("station,lat,lon\nXX.A,0,0\nXX.B,0,0.1\n")
    save(tmp_path, SIGNAL.trace("XX.A..MHZ", length_s=14400), SIGNAL.trace("XX.B..MHZ"))
    save(tmp_path, SIGNAL.trace("XX.B.00.MHZ", start_s=7200))
    project = init(tmp_path / "project", tmp_path / "stations.csv", tmp_path / "sds", *FAST)
    noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1)
    assert show(project, "pairs")[0]["stacked_s"] > 10_000


def test_data_from_before_a_move_are_left_out(tmp_path):
    before = channel("XX.B..MHZ", end_date=T0 + 3600, longitude=0.5)
    describe(tmp_path, "XX.A..MHZ", before, channel("XX.B..MHZ", start_date=T0 + 3600))
    save(tmp_path, SIGNAL.trace("XX.A..MHZ"), SIGNAL.trace("XX.B..MHZ"))
    project = backfilled(tmp_path, *FAST, analysis=False)
    assert 3400 < show(project, "pairs")[0]["stacked_s"] < 3600
    assert "over 1 km" in noisemon("check", "-c", project).out


def test_a_closed_station_is_not_its_neighbours_only_partner(tmp_path):
    closed = channel("XX.B..MHZ", end_date=T0 + 1800)
    describe(tmp_path, "XX.A..MHZ", closed, "XX.D..MHZ", "XX.E..MHZ")
    save(tmp_path, *(SIGNAL.trace(f"XX.{letter}..MHZ", length_s=3600) for letter in "ABDE"))
    project = backfilled(tmp_path, *FAST, "pairs.all=false", "pairs.nearest=1", analysis=False)
    pairs = {row["station_a"][-1] + row["station_b"][-1] for row in show(project, "pairs")}
    assert pairs == {"AB", "AD", "DE"}
