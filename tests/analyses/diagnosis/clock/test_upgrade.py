"""Projects that store format 1 left in mid-fault go on as they were.

format_1.tar.xz holds two that commit 0e132a2 analysed live from hour 12 to hour 48 of the NETWORKS,
without their records. The simulator supplies the hours that follow.
"""

import tarfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest

from noisemon.alerts.events import ALERT_EVENTS
from noisemon.analyses.diagnosis.clock.upgrade import OBSOLETE_STATES
from noisemon.simulate.network import Network
from noisemon.simulate.world import scattered_sites
from noisemon.store.project import Project
from noisemon.times import HOUR_S
from tests.analyses.diagnosis.support import alerts, analyse, at, fault, hour
from tests.support import noisemon, show

UPGRADE_H = 48


def small_network(stations, *faults):
    sites = scattered_sites(stations, 140, np.random.default_rng(3))
    return Network(sites, rate_hz=0.5, band_s=(6.0, 30.0), local_noise=0.1, faults=faults)


NETWORKS = {
    "network": small_network(
        7,
        fault(1, 36, 60, offset_s=3.0),
        fault(2, -9, offset_s=4.0),
        fault(3, 39, gain=-1),
        fault(4, 51, offset_s=-2.0),
    ),
    "pair": small_network(2, fault(1, 36, 60, offset_s=8.0)),
}


class Seen(NamedTuple):
    alerts: list[dict]
    segments: list[dict]
    announced: list[tuple[str, int]]
    corrections: list[tuple[float, int]]


def seen(folder):
    project = Project(folder)
    events = project.table(ALERT_EVENTS).order_by("id").rows()
    corrections = project.results.corrections()
    return Seen(
        alerts=alerts(folder),
        segments=show(folder, "clock_segments"),
        announced=[(each.event, each.alert["id"]) for each in events],
        corrections=[corrections.at(f"XX.S0{i}", at(h)) for i in (1, 2, 3) for h in (24, 44)],
    )


class Course(NamedTuple):
    folder: Path
    before: Seen
    soon: Seen
    """Three hours after the upgrade."""
    later: Seen


def upgraded(folder, name):
    with tarfile.open(Path(__file__).with_name("format_1.tar.xz")) as packed:
        packed.extractall(folder, filter="data")
    project = folder / name
    before = seen(project)
    simulated = NETWORKS[name]
    (folder / "new").mkdir()
    simulated.write(folder / "new", simulated.motion(24, seed=1), at(UPGRADE_H))
    (folder / "new/sds").rename(project / "sds")
    jobs = ("channels", "clock", "dvv")
    soon = seen(analyse(project, *jobs, start_ns=at(UPGRADE_H), end_ns=at(51), live=True))
    later = seen(analyse(project, *jobs, start_ns=at(UPGRADE_H), end_ns=at(72), live=True))
    return Course(project, before, soon, later)


@pytest.fixture(scope="module")
def network(tmp_path_factory):
    return upgraded(tmp_path_factory.mktemp("network"), "network")


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return upgraded(tmp_path_factory.mktemp("pair"), "pair")


def outline(rows, *columns):
    return [tuple(row[column] for column in columns) for row in rows]


SAME = ("id", "kind", "station", "onset", "raised", "value")


def test_a_step_a_static_error_and_a_reversal_keep_their_alerts(network):
    kinds = sorted(outline(network.before.segments, "station", "kind"))
    assert kinds == [("XX.S01", "step"), ("XX.S02", "static"), ("XX.S03", "reversal")]
    before = network.before.alerts
    assert len(before) == 3
    assert outline(network.soon.alerts, *SAME, "cleared") == outline(before, *SAME, "cleared")
    assert outline(network.later.alerts[:3], *SAME) == outline(before, *SAME)
    diagnoses = show(network.folder, "diagnoses")
    assert sorted(outline(diagnoses, "alert_id", "onset", "value")) == outline(
        network.later.alerts, "id", "onset", "value"
    )


@pytest.mark.parametrize("name", NETWORKS)
def test_the_timeline_and_the_corrections_go_on_and_nothing_is_announced_again(request, name):
    course = request.getfixturevalue(name)
    columns = ("station", "kind", "end")
    assert outline(course.soon.segments, *columns) == outline(course.before.segments, *columns)
    for then, now in zip(course.before.segments, course.soon.segments, strict=True):
        # A step in the record stamps may date it more finely than format 1 did.
        assert hour(now["onset"]) == pytest.approx(hour(then["onset"]), abs=1.01)
    for now in (course.soon, course.later):
        assert now.corrections == [
            pytest.approx(each, abs=0.3) for each in course.before.corrections
        ]
    assert course.soon.announced == course.before.announced != []


def test_a_new_fault_and_a_repair_are_found_within_hours(network):
    *_, new = network.later.alerts
    assert (new["station"], new["value"]) == ("XX.S04", pytest.approx(-2, abs=0.3))
    assert 51 < hour(new["raised"]) <= 56
    (repaired,) = (each for each in network.later.alerts if each["cleared"])
    assert repaired["station"] == "XX.S01"
    assert 60 < hour(repaired["cleared"]) <= 68
    news = network.later.announced[len(network.before.announced) :]
    assert news == [("raised", new["id"]), ("cleared", repaired["id"])]


def test_the_clock_table_goes_on_with_whole_days(network):
    rows = show(network.folder, "clock", "--station", "XX.S02")
    days = {hour(row["end"]): row["error_s"] for row in rows if row["stack_s"] == 24 * HOUR_S}
    assert [days[48], days[72]] == pytest.approx([4, 4], abs=0.4)


def test_a_disagreement_of_two_clocks_lasts_until_they_agree(pair):
    (before,) = pair.before.alerts
    (soon,) = pair.soon.alerts
    (later,) = pair.later.alerts
    assert soon["station"] is soon["cleared"] is None
    assert outline([later], *SAME[:-1]) == outline([before], *SAME[:-1])
    assert soon["value"] == pytest.approx(before["value"], abs=0.5)
    assert "XX.S01, XX.S02" in soon["message"]
    assert hour(later["cleared"]) > 60


def test_the_states_of_format_1_are_dropped_and_the_store_is_sound(network):
    keys = Project(network.folder).results.db.column("select key from state")
    assert not {state.key for state in OBSOLETE_STATES} & set(keys)
    noisemon("verify", "-c", network.folder)
