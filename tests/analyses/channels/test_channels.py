import numpy as np
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.channels.spectra import measured_channels, spectrogram
from noisemon.errors import NotEnoughDataError
from noisemon.formats.records import LOCKED
from noisemon.simulate.recorder import Sensor, write_samples, write_stationxml
from noisemon.store.project import Project
from tests.analyses.health.support import at, hours_of, network, project_on, watched
from tests.support import init, show

SITES = network(3).sites
ONE, TWO, THREE = (f"{site.station}..LHZ" for site in SITES)


def counts(hours, seed=0):
    return np.random.default_rng(seed).normal(0, 100, round(hours * 3600)).astype(np.int32)


def write(folder, channel, samples, hours, **packing):
    write_samples(folder / "sds", channel, samples, 1.0, at(hours), **packing)


def begin(folder, hours):
    write_stationxml(folder / "stations.xml", SITES, 1.0)
    write(folder, TWO, counts(hours, 1), 0)
    write(folder, THREE, counts(hours, 2), 0)


def column(project, channel, name):
    rows = CHANNEL_HOURS.get(project.results.db, "channel = ? order by start", channel)
    return [row[name] for row in rows]


@pytest.fixture(scope="module")
def troubled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("troubled")
    begin(folder, 8)
    samples = counts(8)
    samples[2 * 3600 : 3 * 3600] = 77
    samples[3 * 3600 + 500] = 8e8
    samples[6 * 3600 : 7 * 3600] %= 2
    write(folder, ONE, samples[:4200], 0, quality=90, flags=LOCKED)
    write(folder, ONE, samples[6600 : 5 * 3600], 6600 / 3600, quality=40)
    write(folder, ONE, samples[6 * 3600 :], 6)
    project = project_on(folder)
    watched(project)
    return project


def test_bad_hours_are_marked_and_have_no_spectrum(troubled):
    marks = ["ok", "gappy", "constant", "spike", "ok", "no data", "constant", "ok"]
    assert column(troubled, ONE, "mark") == marks
    rows = show(troubled.root, "noise", "--station", SITES[0].station)
    assert sorted({hours_of(row["start"]) for row in rows}) == [0, 4, 7]
    assert spectrogram(troubled, ONE).density().hours == 3


def test_headers_give_continuity_and_timing(troubled):
    assert column(troubled, ONE, "gap_s")[:3] == [0, 2400, 0]
    assert column(troubled, ONE, "timing_quality")[:3] == [90, 40, 40]
    assert column(troubled, ONE, "locked")[::2] == [1, 0, 0, 0]
    assert set(column(troubled, TWO, "locked")) == {None}


def test_the_noise_table_is_in_acceleration(troubled):
    rows = show(troubled.root, "noise", "--station", SITES[1].station, "--end", "2024-03-01T01:00")
    assert [row["period_min_s"] for row in rows] == [2, 4, 8, 16, 32, 64, 128]
    for row in rows[:3]:
        frequency_hz = np.linspace(1 / row["period_max_s"], 1 / row["period_min_s"])
        gain = np.abs(Sensor().response(frequency_hz)) / (2 * np.pi * frequency_hz)
        assert row["power_db"] == pytest.approx(np.mean(10 * np.log10(2e4 / gain**2)), abs=1)
        assert row["unit"] == "(m/s^2)^2/Hz"
    assert [row["power_db"] for row in rows] == pytest.approx(
        spectrogram(troubled, TWO).power_db[0, ::4]
    )


def test_channels_are_listed_and_an_unknown_one_has_a_reason(troubled):
    assert measured_channels(troubled) == [ONE, TWO, THREE]
    assert measured_channels(troubled, SITES[1].station.lower()) == [TWO]
    with pytest.raises(NotEnoughDataError):
        spectrogram(troubled, "XX.NONE..LHZ")


def test_late_data_and_new_metadata_repair_old_hours(tmp_path):
    begin(tmp_path, 30)
    write(tmp_path, ONE, counts(1), 0)
    write(tmp_path, ONE, counts(28), 2)
    project = project_on(tmp_path)
    watched(project)
    assert column(project, ONE, "mark")[:3] == ["ok", "no data", "ok"]
    before = spectrogram(project, TWO).power_db
    write(tmp_path, ONE, counts(1), 1)
    tenfold = {SITES[1].station: Sensor(counts_per_m_s=6e9)}
    write_stationxml(tmp_path / "stations.xml", SITES, 1.0, sensors=tenfold)
    assert watched(project) == []
    assert column(project, ONE, "mark") == ["ok"] * 30
    assert spectrogram(project, TWO).power_db == pytest.approx(before - 20, abs=0.11)


@pytest.mark.parametrize("slot_s", [1800, 86400])
def test_any_slot_gives_every_hour_and_counts_are_named(tmp_path, slot_s):
    begin(tmp_path, 24)
    lines = [f"{site.station},{site.lat},{site.lon}" for site in SITES]
    (tmp_path / "sites.csv").write_text("\n".join(["station,latitude,longitude", *lines]))
    setting = f"profiles.main.slot_s={slot_s}"
    project = Project(init(tmp_path / "p", tmp_path / "sites.csv", tmp_path / "sds", setting))
    assert watched(project) == []
    found = spectrogram(project, TWO)
    assert (len(found.start_ns), found.unit) == (24, "count^2/Hz")
    assert np.median(found.power_db) == pytest.approx(10 * np.log10(2e4), abs=0.5)
    assert {row["unit"] for row in show(project.root, "noise")} == {"count^2/Hz"}
