import shutil

import pytest
from obspy import read, read_inventory

from noisemon.simulate.recorder import write_samples
from noisemon.store.project import Project
from tests.analyses.diagnosis.support import alerts, analyse, at, fault, network, project_on
from tests.support import show

FAULTS = (
    fault(2, -9, twist_deg=25),
    fault(4, 24, twist_deg=-110),
    fault(3, -9, twist_deg=30),
    fault(3, 24, reversed_channels="E"),
    fault(5, -9, exchanged=True),
    fault(6, 24, reversed_channels="N"),
    fault(8, 24, oblique=True),
)


def rename_horizontals(folder, code, azimuth_deg):
    """Call a station's horizontals 1 and 2, and state the azimuth of the first."""
    inventory = read_inventory(folder / "stations.xml", "STATIONXML")
    (station,) = (each for each in inventory[0] if each.code == code)
    for channel, letter in zip(station.channels[1:], "12", strict=True):
        (old_folder,) = folder.glob(f"sds/*/XX/{code}/{channel.code}.D")
        channel.code = f"LH{letter}"
        channel.azimuth = channel.azimuth + azimuth_deg
        for trace in read(old_folder / "*", "MSEED").sort():
            name = f"XX.{code}..{channel.code}"
            write_samples(folder / "sds", name, trace.data, 1.0, trace.stats.starttime.ns)
        shutil.rmtree(old_folder)
    inventory.write(str(folder / "stations.xml"), "STATIONXML")


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("miswired")
    simulated = network(8, *FAULTS, size_km=240, horizontals=True)
    simulated.write(folder, simulated.motion(60))
    rename_horizontals(folder, "S03", azimuth_deg=30)
    return analyse(project_on(folder), "clock", "orientation")


def test_a_twist_is_recovered_with_its_sign_and_other_faults_get_no_heading(project):
    errors_deg = [row["error_deg"] for row in show(project, "orientation")]
    assert errors_deg == pytest.approx([0, 25, None, -110, None, None, 0, None], abs=2)


def test_each_fault_has_one_alert_that_says_which_it_is(project):
    expected = {
        "XX.S02": "degrees clockwise",
        "XX.S03": "2 is reversed. ",
        "XX.S04": "degrees anticlockwise",
        "XX.S05": "N and E are exchanged. ",
        "XX.S06": "N is reversed. ",
        "XX.S08": "the vertical is not vertical",
    }
    found = [alert for alert in alerts(project) if alert["kind"] == "orientation"]
    assert sorted(alert["station"] for alert in found) == list(expected)
    for alert in found:
        assert expected[alert["station"]] in alert["message"]
        assert "also turned" not in alert["message"]
        assert alert["cleared"] is None


def test_faults_of_the_horizontals_raise_no_other_alert(project):
    others = [alert for alert in alerts(project) if alert["kind"] != "orientation"]
    assert [alert for alert in others if alert["station"] != "XX.S08"] == []


def test_oblique_axes_are_also_diagnosed_from_the_verticals_under_the_same_alert(project):
    (alert,) = (each for each in alerts(project) if each["station"] == "XX.S08")
    (diagnosis,) = show(project, "diagnoses")
    assert (diagnosis["cause"], diagnosis["alert_id"]) == ("oblique", alert["id"])
    assert show(project, "clock_segments") == []
    assert Project(project).results.corrections().at("XX.S08", at(30)) == (0, 0)
