"""Bad input gets exit status 2 and a message that names it."""

import pytest

from tests.support import free_port, init, noisemon
from tests.waves import describe


@pytest.fixture
def inventory(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    return tmp_path / "stations.xml"


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("profiles.main.max_lag_s=5000", "max_lag_s = 5000 needs a window_s of at least 10000"),
        ("profiles.main.max_lag=60", "did you mean profiles.main.max_lag_s?"),
        ("profiles.main.slot_s=7000", "does not divide a day"),
        ("profiles.main.band_s=[30, 2]", "profiles.main.band_s: give two positive numbers"),
        ("profiles.main.band_s=wide", "profiles.main.band_s"),
        ("profiles.main.normalisation=loud", "profiles.main.normalisation: Input should be"),
        ("profiles.main.sampling_rate_hz=-1", "greater than 0"),
        ("profiles=3", "profiles"),
        ("seedlink.servers=['a b']", "is not an address like HOST:PORT"),
        ("clock.trusted=['A']", "is not a station like NET.STA"),
        ("web.port", "write it as KEY=VALUE"),
    ],
)
def test_a_bad_setting(inventory, setting, words):
    project = inventory.parent / "project"
    assert (
        words in noisemon("init", project, "--inventory", inventory, "--set", setting, status=2).err
    )
    assert not project.exists()


def test_bad_paths_names_and_times(inventory):
    folder = inventory.parent
    project = init(folder / "project", inventory)
    for arguments, words in [
        (
            ("init", folder / "new", "--inventory", folder / "absent.xml"),
            "absent.xml: No such file",
        ),
        (
            ("init", folder / "new", "--inventory", inventory, "--archive", folder / "absent"),
            "absent: not a folder",
        ),
        (("init", project, "--inventory", inventory), "already exists"),
        (("status", "-c", folder), "noisemon.toml does not exist"),
        (("show", "pears", "-c", project), "there is no table 'pears'"),
        (
            ("show", "clock", "-c", project, "--start", "yesterday"),
            "'yesterday' is not an ISO 8601",
        ),
        (("refresh", "-c", project, "nap"), "there is no job 'nap'"),
        (("backfill", "-c", project), "archive.path is not set"),
        (("replay", inventory), "no waveforms to replay"),
    ]:
        assert words in noisemon(*arguments, status=2).err
    (project / "noisemon.toml").write_text("[web\n")
    assert "noisemon.toml: not valid TOML" in noisemon("check", "-c", project, status=2).err


def test_a_new_project_works_unedited_and_check_reports_an_unreachable_server(inventory):
    project = init(inventory.parent / "project", inventory, seedlink=free_port())
    report = noisemon("check", "-c", project, status=1).out
    assert (
        "FAILED   server 127.0.0.1" in report
        and "disk: about" in report
        and "memory: about" in report
    )
    assert "2 no data" in noisemon("status", "-c", project).out
    for line in noisemon("show", "-c", project, "--format", "csv").out.splitlines()[1:]:
        noisemon("show", line.split(",")[0], "-c", project)


def test_one_inventory_option_takes_several_paths(tmp_path):
    for letter in "AB":
        describe(tmp_path / letter, f"XX.{letter}..MHZ")
    said = noisemon(
        "init", tmp_path / "project", "--inventory", tmp_path / "A", tmp_path / "B/stations.xml"
    )
    assert "for 2 stations" in said.out
