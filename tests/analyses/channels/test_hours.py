import numpy as np
import pytest

from noisemon.analyses.channels import repair_count, revised_stations
from noisemon.analyses.channels.spectra import spectrogram
from noisemon.simulate.recorder import Sensor, write_stationxml
from noisemon.store.project import Project
from noisemon.times import DAY_S, HOUR_S
from tests.analyses.channels.archive import (
    ONE,
    SITES,
    TWO,
    WHITE_POWER,
    begin,
    column,
    counts,
    write,
)
from tests.analyses.health.support import project_on, watched
from tests.support import init, show


def test_late_data_and_new_metadata_repair_old_hours(tmp_path):
    begin(tmp_path, 30)
    write(tmp_path, ONE, counts(1), 0)
    write(tmp_path, ONE, counts(28), 2)
    project = project_on(tmp_path)
    watched(project)
    assert column(project, ONE, "mark")[:3] == ["ok", "no data", "ok"]
    before_db = spectrogram(project, TWO).power_db

    write(tmp_path, ONE, counts(1), 1)
    tenfold = {SITES[1].station: Sensor(counts_per_m_s=6e9)}
    write_stationxml(tmp_path / "stations.xml", SITES, 1.0, sensors=tenfold)
    assert watched(project) == []
    assert column(project, ONE, "mark") == ["ok"] * 30
    assert spectrogram(project, TWO).power_db == pytest.approx(before_db - 20, abs=0.11)
    assert repair_count(project) == 1
    assert not revised_stations(project)


@pytest.mark.parametrize(("slot_s", "hours"), [(HOUR_S // 2, 4), (DAY_S, 24)])
def test_any_slot_gives_every_hour_and_counts_are_named(tmp_path, slot_s, hours):
    begin(tmp_path, hours)
    lines = [f"{site.station},{site.lat},{site.lon}" for site in SITES]
    (tmp_path / "sites.csv").write_text("\n".join(["station,latitude,longitude", *lines]))
    setting = f"profiles.main.slot_s={slot_s}"
    project = Project(init(tmp_path / "p", tmp_path / "sites.csv", tmp_path / "sds", setting))
    assert watched(project) == []
    found = spectrogram(project, TWO)
    assert len(found.start_ns) == hours
    assert found.unit == "count^2/Hz"
    assert np.median(found.power_db) == pytest.approx(10 * np.log10(WHITE_POWER), abs=0.5)
    assert {row["unit"] for row in show(project.root, "noise")} == {"count^2/Hz"}
