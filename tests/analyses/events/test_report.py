import numpy as np
import pytest
from obspy.io.quakeml.core import _validate

from noisemon.analyses.events.report import record_status
from noisemon.analyses.events.tables import DOCUMENTS, EVENTS, FIGURES, RESIDUALS, EventStatus
from noisemon.simulate.earthquake import quakeml
from tests.analyses.events.world import PLAIN, agenda_entry, states
from tests.support import noisemon


def test_the_events_group_velocities_agree_with_the_stacks(relocated):
    residuals = relocated.table(RESIDUALS).where(method="group-time").rows()
    assert {row.wave for row in residuals} == {"rayleigh", "love"}
    assert np.median([abs(row.event_km_s - row.noise_km_s) for row in residuals]) < 0.05


def test_the_misfit_follows_from_the_stored_residuals(relocated):
    residuals = relocated.table(RESIDUALS).where(method="group-time").rows()
    misfit_s = sum(row.weight * abs(row.residual_s) for row in residuals)
    result = relocated.table(EVENTS).where(method="group-time").first()
    assert result.misfit_s == pytest.approx(misfit_s)


def test_a_status_replaces_all_that_was_found(relocated_copy):
    project = relocated_copy
    record_status(project, agenda_entry(project), EventStatus.FAILED, "why")
    rows = project.table(EVENTS).rows()
    assert [(row.status, row.reason, row.lat) for row in rows] == [("failed", "why", None)] * 3
    assert not project.table(RESIDUALS).exists()
    assert not project.table(FIGURES).exists()
    assert project.table(DOCUMENTS).values("relocated") == [None]
    assert not list((project.root / "events" / "relocated").iterdir())


@pytest.mark.parametrize("event_id", ["../../../outside", "/tmp/x y<z>"])
def test_an_id_steers_no_path_and_the_quakeml_stays_valid(project, event_id):
    given = project.root / "given.xml"
    given.write_bytes(quakeml(PLAIN.element(event_id)))
    noisemon("relocate", "-c", project.root, given)
    (written,) = (path for path in project.root.parent.rglob("*.xml") if path != given)
    assert written.parent == project.root / "events" / "relocated"
    assert _validate(written)
    assert list(states(project)) == [event_id]
