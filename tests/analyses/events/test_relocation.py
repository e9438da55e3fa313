"""From the folder to the results, as circumstances change."""

import shutil
from dataclasses import replace

from noisemon.analyses.events.folder import subfolder, write_whole
from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.relocation import relocate, relocate_past
from noisemon.analyses.events.tables import EVENTS, RESIDUALS
from noisemon.pipeline.scan import scan_archive
from noisemon.science.corrections import Correction
from noisemon.simulate.earthquake import quakeml
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.times import HOUR, LATEST, MINUTE, SECOND, iso
from tests.analyses.events.world import (
    EVENT_ID,
    GROUP_TIMES_ONLY,
    PLAIN,
    QUAKE,
    VERTICAL,
    agenda_entry,
    event,
    miss_km,
    states,
    streaming,
    with_settings,
)
from tests.support import backfilled, init, noisemon

BEFORE_S = (QUAKE.time_ns - START_NS) // SECOND - 300
"""The length of the records up to five minutes before the event. They have a sample a second."""


def hand_in(project, quake=PLAIN, kind="earthquake"):
    write_whole(subfolder(project, "inbox") / "a.xml", quakeml(quake.element(EVENT_ID, kind)))


def outcome(project):
    """The event's row, after all that is due has been done."""
    relocate_past(project, 0)
    return select(project, EVENTS)[0]


def test_an_event_is_tried_once_for_each_revision_until_it_is_withdrawn(project):
    hand_in(project)
    first = outcome(project)
    hand_in(project)
    assert first["status"] == "ok"
    assert outcome(project) == first

    hand_in(project, replace(PLAIN, lat=45.9))
    second = outcome(project)
    assert (second["revision"], second["catalogue_lat"]) == (2, 45.9)
    assert miss_km(second) < 1
    assert len(list(subfolder(project, "relocated").iterdir())) == 1

    hand_in(project, kind="not existing")
    assert (outcome(project)["status"], outcome(project)["lat"]) == ("withdrawn", None)
    assert not list(subfolder(project, "relocated").iterdir())
    assert not project.table(RESIDUALS).exists()


def test_an_attempt_that_a_revision_overtook_is_not_recorded(project):
    admit(project, event(depth_km=80))
    stale = agenda_entry(project)
    admit(project, event())
    relocate(project, stale)
    assert states(project) == {EVENT_ID: ("waiting", 2)}


def test_an_error_becomes_the_events_reason(project):
    hand_in(project)
    row = outcome(with_settings(project, "events", band_s=(500, 900)))
    assert row["status"] == "failed"
    assert "events.band_s" in row["reason"]


def test_an_event_waits_for_its_waves_and_no_longer(project):
    hand_in(project)
    for minutes, status in ((-60, "waiting"), (1, "waiting"), (6, "ok")):
        assert outcome(streaming(project, QUAKE.time_ns + minutes * MINUTE))["status"] == status


def test_late_data_bring_a_new_attempt_and_expired_data_undo_nothing(tmp_path, vertical):
    VERTICAL.write(tmp_path, vertical[..., :BEFORE_S])
    project = Project(backfilled(tmp_path, GROUP_TIMES_ONLY, analysis=False))
    hand_in(project)
    assert outcome(project)["status"] == "no-data"

    # Every other remote station catches up, and then the rest.
    for sites, count in ((slice(3, None, 2), 4), (slice(4, None, 2), 7)):
        late = replace(VERTICAL, sites=VERTICAL.sites[sites])
        late.write(tmp_path, vertical[sites, :, BEFORE_S:], START_NS + BEFORE_S * SECOND)
        scan_archive(project)
        assert outcome(project)["remote_stations"] == count

    located = outcome(project)
    shutil.rmtree(tmp_path / "sds" / "2024")
    (tmp_path / "again.xml").write_bytes(quakeml(PLAIN.element(EVENT_ID)))
    noisemon("relocate", "-c", project.root, tmp_path / "again.xml")
    assert outcome(project) == located


def test_better_stacks_bring_a_new_attempt(stacked, tmp_path):
    root = init(tmp_path / "project", stacked / "stations.xml", stacked / "sds", GROUP_TIMES_ONLY)
    project = Project(root)
    hand_in(project)
    scan_archive(project)
    assert outcome(project)["status"] == "unconverged"

    options = "-c", root, "--workers", 1, "--no-analysis"
    noisemon("backfill", *options, "--end", iso(START_NS + 5 * HOUR))
    early = outcome(project)
    noisemon("backfill", *options, "--end", iso(START_NS + 6 * HOUR))
    assert early["status"] == "ok"
    assert outcome(project) == early
    noisemon("backfill", *options)
    assert outcome(project)["misfit_s"] < early["misfit_s"]


def test_clock_corrections_are_applied_when_they_become_known(tmp_path, vertical):
    """Three of seven remote stations are late, and all on one side."""
    onset_ns = START_NS + 12 * HOUR
    late = ["XX.R0", "XX.R1", "XX.R2"]
    faults = [Fault(station, onset_ns, offset_s=2.0) for station in late]
    replace(VERTICAL, faults=faults).write(tmp_path, vertical)
    project = Project(backfilled(tmp_path, GROUP_TIMES_ONLY, analysis=False))
    hand_in(project)
    assert miss_km(outcome(project)) > 2.5

    known = [Correction(station, onset_ns, LATEST, 2.0) for station in late]
    project.results.publish_corrections([*known, Correction("XX.R4", onset_ns, LATEST, sign=0)])
    row = outcome(project)
    assert miss_km(row) < 1.5
    assert row["remote_stations"] == 6
