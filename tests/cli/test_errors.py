"""Bad input gets exit status 2 and a message that names it."""

import pytest

from tests.support import init, noisemon
from tests.waves import describe


@pytest.fixture
def inventory(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    return tmp_path / "stations.xml"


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
