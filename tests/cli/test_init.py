import pytest

from tests.support import noisemon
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


def test_one_inventory_option_takes_several_paths(tmp_path):
    for letter in "AB":
        describe(tmp_path / letter, f"XX.{letter}..MHZ")
    said = noisemon(
        "init", tmp_path / "project", "--inventory", tmp_path / "A", tmp_path / "B/stations.xml"
    )
    assert "for 2 stations" in said.out
