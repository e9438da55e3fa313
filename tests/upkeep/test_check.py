from tests.support import init, noisemon
from tests.waves import describe


def test_check_warns_of_what_would_leave_a_project_idle(tmp_path):
    describe(tmp_path, "XX.A..MHZ", "XX.B..MHZ")
    (tmp_path / "empty").mkdir()
    settings = (
        "clock.trusted=['XX.C']",
        "clock.synchronised={'XX.D'={at=2024-03-01}}",
        "profiles.main.max_lag_s=10",
        "profiles.main.velocity_km_s=[0.1, 0.2]",
    )
    project = init(tmp_path / "project", tmp_path / "stations.xml", tmp_path / "empty", *settings)
    lines = noisemon("check", "-c", project).out.splitlines()
    assert [line for line in lines if line.startswith("warning")] == [
        "warning  clock.trusted names XX.C, which the metadata lack",
        "warning  clock.synchronised names XX.D, which the metadata lack",
        f"warning  archive {tmp_path / 'empty'} holds no files",
        "warning  profile main: 1 pairs are too far apart for max_lag_s",
    ]


def test_a_lone_station_has_no_pairs(tmp_path):
    describe(tmp_path, "XX.A..MHZ")
    project = init(tmp_path / "project", tmp_path / "stations.xml")
    assert "warning  profile main: 0 pairs" in noisemon("check", "-c", project).out
