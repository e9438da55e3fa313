"""Awkward recordings and metadata, from files written by ObsPy to exported stacks."""

import numpy as np
import pytest
from obspy.core.inventory import Response
from obspy.geodetics import gps2dist_azimuth

from noisemon.simulate.network import Network
from noisemon.simulate.world import Site, Sources
from tests.support import backfilled, init, noisemon, show
from tests.waves import (
    FAST,
    T0,
    Signal,
    channel,
    describe,
    exported,
    make_trace,
    peak_lag,
    save,
    worst_difference,
)

SIGNAL = Signal()
THREE = 'profiles.main.components="ZNE"'


def stacks(folder, *settings):
    return exported(backfilled(folder, *FAST, *settings, analysis=False))


def notes(folder, station):
    return [row["note"] or "" for row in show(folder / "project", "coverage", "--station", station)]


def test_positive_lag_is_from_a_to_b_and_swapped_names_mirror_it(tmp_path):
    found = []
    for folder, (early, late) in ((tmp_path / "one", "AB"), (tmp_path / "other", "BA")):
        describe(folder, "XX.A..MHZ", "XX.B..MHZ")
        save(folder, SIGNAL.trace(f"XX.{early}..MHZ"), SIGNAL.trace(f"XX.{late}..MHZ", delay_s=2))
        found.append(stacks(folder)["XX.A_XX.B.ZZ"])
    assert peak_lag(found[0]) == pytest.approx(2, abs=1e-3)
    assert found[0].data == pytest.approx(found[1].data[::-1], abs=1e-6)
    header = found[0].stats.sac
    assert (header.b, header.evlo, header.stlo) == pytest.approx((-60, 0, 0.1))


@pytest.mark.parametrize("normalisation", ["running-mean", "one-bit"])
def test_mixed_sensors_rates_and_offsets_cause_no_lag_bias(tmp_path, normalisation):
    def seismometer(corner_s, gain=1e9):
        poles = [2 * np.pi / corner_s * (-0.707 + sign * 0.707j) for sign in (1, -1)]
        response = Response.from_paz(
            [0j, 0j], poles, gain, input_units="M/S", output_units="COUNTS"
        )
        return (
            response,
            lambda f: (
                gain * (2j * np.pi * f) ** 2 / np.prod([2j * np.pi * f - p for p in poles], 0)
            ),
        )

    accelerometer = Response.from_paz([], [], 4e5, input_units="M/S**2", output_units="COUNTS")
    stations = {
        "XX.A..MHZ": (2.0, 0.0, *seismometer(120)),
        "XX.B..HHZ": (100.0, 0.0037, *seismometer(30)),
        "XX.C..SHZ": (18.8, 0.021, *seismometer(1)),
        "XX.D..BHZ": (19.999, 0.4, *seismometer(120, gain=-1e9)),
        "XX.E..BNZ": (40.0, 0.0123, accelerometer, lambda f: 2j * np.pi * f),
    }
    describe(
        tmp_path,
        *(channel(name, rate, response) for name, (rate, _, response, _) in stations.items()),
    )
    for name, (rate, start_s, _, shape) in stations.items():
        save(tmp_path, Signal(response=shape).trace(name, rate, start_s))
    found = stacks(tmp_path, f'profiles.main.normalisation="{normalisation}"')
    assert len(found) == 10
    print(normalisation, "largest lag bias", max(abs(peak_lag(trace)) for trace in found.values()))
    assert max(abs(peak_lag(trace)) for trace in found.values()) < 1e-3
    assert min(trace.data.max() for trace in found.values()) > 0.9


def test_a_shared_outage_and_a_large_offset_leave_no_peak_at_zero_lag(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    for seed, name in enumerate(("XX.A..MHZ", "XX.B..MHZ")):
        for start_s, length_s in ((0, 1500), (2100, 5100)):
            trace = Signal(seed).trace(name, 2.0, start_s, length_s)
            trace.data += 50_000_000
            save(tmp_path, trace)
    data = stacks(tmp_path, 'profiles.main.normalisation="one-bit"')["XX.A_XX.B.ZZ"].data
    assert np.abs(data[110:131]).max() < 3.5 * data.std()
    assert 6200 < show(tmp_path / "project", "pairs")[0]["stacked_s"] < 6600


def test_holes_constant_counts_and_spikes_are_marked_and_carry_no_weight(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    bad = SIGNAL.trace("XX.B..MHZ", length_s=14400)
    bad.data[7200:14000], bad.data[18000] = 5, 800_000_000
    save(tmp_path, SIGNAL.trace("XX.A..MHZ", length_s=14400))
    save(tmp_path, bad.slice(T0, T0 + 1000), bad.slice(T0 + 3400), encoding="INT32")
    assert stacks(tmp_path)["XX.A_XX.B.ZZ"].data.max() > 0.97
    hole, constant, spike, clean = notes(tmp_path, "XX.B")
    assert "missing" in hole and "constant" in constant and "spike" in spike and not clean


def test_dip_epochs_and_doubtful_metadata(tmp_path):
    unpaired = Response.from_paz([], [-900 + 900j], 1e9, input_units="M/S", output_units="COUNTS")
    describe(
        tmp_path,
        "XX.A..MHZ",
        channel("XX.B..MHZ", dip=90),
        channel("XX.C..MHZ", dip=0),
        channel("XX.D..MHZ", response=None),
        channel("XX.E..MHZ", response=unpaired),
        channel("XX.F..MHZ", start_date=T0 - 9e6, end_date=T0 - 1e6),
        channel("XX.G..MHZ", start_date=T0 - 9e6),
        channel("XX.G..MHZ", start_date=T0 + 5000, dip=90),
    )
    traces = {letter: SIGNAL.trace(f"XX.{letter}..MHZ") for letter in "ABCDEFG"}
    traces["B"].data *= -1
    traces["G"].data[10_000:] *= -1
    save(tmp_path, *traces.values())
    found = stacks(tmp_path)
    assert all(np.isfinite(trace.data).all() for trace in found.values())
    assert all(found[f"XX.A_XX.{letter}.ZZ"].data[120] > 0.97 for letter in "BCDG")
    assert not any("XX.F" in name for name in found)
    assert notes(tmp_path, "XX.F") == ["no metadata for its channels at this time"] * 2
    report = noisemon("check", "-c", tmp_path / "project").out
    for words in (
        "C..MHZ is a vertical whose dip",
        "D..MHZ has no response",
        "E..MHZ has complex poles",
        "G..MHZ has overlapping",
    ):
        assert words in report


def test_any_heading_of_the_horizontals_gives_the_same_radial_and_transverse(tmp_path):
    up, north, east = (Signal(seed).at(np.arange(14400) / 2) for seed in range(3))
    found = []
    for name, headings in (
        ("NE", (0, 90)),
        ("NE", (238, 328)),
        ("12", (30, 120)),
        ("12", (120, 30)),
    ):
        folder, turned = tmp_path / str(headings), dict(zip(name, headings, strict=True))
        described = [
            channel(f"XX.B..MH{letter}", azimuth=azimuth) for letter, azimuth in turned.items()
        ]
        describe(folder, "XX.A..MHZ", "XX.A..MHN", "XX.A..MHE", "XX.B..MHZ", *described)
        for code, values in {"A..MHZ": up, "A..MHN": north, "A..MHE": east, "B..MHZ": up}.items():
            save(folder, make_trace(f"XX.{code}", values))
        for letter, azimuth in turned.items():
            along = np.cos(np.radians(azimuth)) * north + np.sin(np.radians(azimuth)) * east
            save(folder, make_trace(f"XX.B..MH{letter}", np.roll(along, 6)))
        found.append(stacks(folder, THREE))
    assert len(found[0]) == 9
    assert peak_lag(found[0]["XX.A_XX.B.TT"]) == pytest.approx(3, abs=0.01)
    assert max(worst_difference(each, found[0]) for each in found[1:]) < 0.01


@pytest.mark.parametrize("pair", [(0, 1), (0, 2), (1, 2)])
def test_pure_rayleigh_waves_far_north_have_no_transverse_part(tmp_path, pair):
    sites = [Site("XX.A", 70.0, 0.0), Site("XX.B", 70.5, 13.0), Site("XX.C", 74.2, 5.0)]
    a, b = (sites[k] for k in pair)
    beyond = np.radians(gps2dist_azimuth(a.lat, a.lon, b.lat, b.lon)[1] + 180)
    place = a.lat + 0.01 * np.cos(beyond), a.lon + 0.01 * np.sin(beyond) / np.cos(np.radians(a.lat))
    source = Sources(*np.array(place)[:, None], np.ones(1), np.zeros(1))
    network = Network([a, b], sources=source, horizontals=True, local_noise=0)
    network.write(tmp_path, network.motion(2))
    found = {
        n[-2:]: np.abs(t.data).max()
        for n, t in stacks(tmp_path, THREE, "profiles.main.max_lag_s=300").items()
    }
    assert max(found["TT"], found["RT"], found["TR"]) < 0.02 * found["RR"]


def test_one_sensor_is_chosen_by_the_rule_and_a_better_one_does_not_displace_it(tmp_path):
    names = {
        "XX.B.10.BHZ": 20.0,
        "XX.B.00.BHZ": 20.0,
        "XX.B.00.HHZ": 100.0,
        "XX.B.00.BNZ": 20.0,
        "XX.B.00.LHZ": 1.0,
    }
    describe(
        tmp_path, "XX.A..MHZ", "XX.B..MHZ", *(channel(name, rate) for name, rate in names.items())
    )
    save(tmp_path, SIGNAL.trace("XX.A..MHZ"))
    for k, (name, rate) in enumerate(names.items()):
        save(tmp_path, SIGNAL.trace(name, rate, delay_s=k))
    before = stacks(tmp_path)
    assert peak_lag(before["XX.A_XX.B.ZZ"]) == pytest.approx(1, abs=1e-3)
    save(tmp_path, SIGNAL.trace("XX.B..MHZ", delay_s=9))
    noisemon("backfill", "-c", tmp_path / "project", "--no-analysis", "--workers", 1)
    assert worst_difference(exported(tmp_path / "project"), before) == 0


def test_a_missing_horizontal_and_a_station_of_gaps_are_explained(tmp_path):
    names = [f"XX.{station}..MH{letter}" for station in "ABCD" for letter in "ZNE"]
    describe(tmp_path, *names)
    for name in names:
        if ".D." in name:
            save(
                tmp_path, *(SIGNAL.trace(name, 2.0, start_s, 30) for start_s in range(0, 7200, 600))
            )
        elif name != "XX.C..MHN":
            save(tmp_path, SIGNAL.trace(name, delay_s=ord(name[-1])))
    found = stacks(tmp_path, THREE)
    assert sorted(n[-2:] for n in found if n.startswith("XX.A_XX.C")) == ["RZ", "TZ", "ZZ"]
    assert len(found) == 9 + 3 + 3
    assert notes(tmp_path, "XX.C") == ["no usable pair of horizontals"] * 2
    assert all(note.startswith("100% missing") for note in notes(tmp_path, "XX.D"))


def test_48_hours_across_a_years_end_are_48_slots(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    save(tmp_path, *(SIGNAL.trace(f"XX.{s}..MHZ", 2.0, -61 * 86400, 48 * 3600) for s in "AB"))
    project = backfilled(tmp_path, *FAST, analysis=False)
    rows = show(project, "coverage", "--station", "XX.A")
    assert (len(rows), rows[0]["start"], rows[-1]["end"]) == (
        48,
        "2023-12-31T00:00:00Z",
        "2024-01-02T00:00:00Z",
    )
    assert show(project, "pairs")[0]["stacked_s"] == 48 * 3600 - 80


def test_unreadable_files_and_unknown_stations_harm_no_other(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    save(tmp_path, *(SIGNAL.trace(f"XX.{s}..MHZ") for s in "ABX"))
    (tmp_path / "sds" / "junk").write_bytes(np.random.default_rng(0).bytes(5000))
    with (tmp_path / "sds" / "XX.B..MHZ").open("r+b") as file:
        file.write(b"\xff" * 700)
    project = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path / "sds", *FAST)
    said = noisemon("backfill", "-c", project, "--no-analysis", "--workers", 1).err
    assert "junk: not a waveform file" in said and "channels of XX.X" in said
    assert exported(project)["XX.A_XX.B.ZZ"].data.max() > 0.97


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
    stacks(tmp_path)
    assert 3400 < show(tmp_path / "project", "pairs")[0]["stacked_s"] < 3600
    assert "over 1 km" in noisemon("check", "-c", tmp_path / "project").out


def test_stations_at_one_site_have_like_horizontals(tmp_path):
    names = [f"XX.{station}..MH{letter}" for station in "AB" for letter in "ZNE"]
    describe(tmp_path, *(channel(name, longitude=0.0) for name in names))
    save(tmp_path, *(SIGNAL.trace(name, delay_s=100 * ord(name[-1])) for name in names))
    assert stacks(tmp_path, THREE)["XX.A_XX.B.RR"].data[120] > 0.9


def test_a_day_long_slot_gives_the_stack_of_its_hours(tmp_path):
    poles = [2 * np.pi / 10 * (-0.707 + sign * 0.707j) for sign in (1, -1)]
    response = Response.from_paz([0j, 0j], poles, 1e9, input_units="M/S", output_units="COUNTS")
    found = []
    for slot_s in (3600, 86400):
        describe(
            folder := tmp_path / str(slot_s), "XX.A..MHZ", channel("XX.B..MHZ", response=response)
        )
        save(folder, *(SIGNAL.trace(f"XX.{letter}..MHZ", length_s=86400) for letter in "AB"))
        found.append(stacks(folder, f"profiles.main.slot_s={slot_s}"))
    assert worst_difference(*found) < 0.01  # hourly slots lack the products across their ends


def test_a_closed_station_is_not_its_neighbours_only_partner(tmp_path):
    describe(
        tmp_path, "XX.A..MHZ", channel("XX.B..MHZ", end_date=T0 + 1800), "XX.D..MHZ", "XX.E..MHZ"
    )
    save(tmp_path, *(Signal(0).trace(f"XX.{s}..MHZ", length_s=3600) for s in "ABDE"))
    project = backfilled(tmp_path, *FAST, "pairs.all=false", "pairs.nearest=1", analysis=False)
    pairs = {row["station_a"][-1] + row["station_b"][-1] for row in show(project, "pairs")}
    assert pairs == {"AB", "AD", "DE"}
