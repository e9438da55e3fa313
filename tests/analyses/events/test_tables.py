from dataclasses import replace

import numpy as np

from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.tables import AGENDA, EventStatus
from noisemon.science.location.solution import Status
from tests.analyses.events.world import event


def test_every_reason_for_a_refusal_can_be_stored():
    assert set(Status) < set(EventStatus)


def test_a_tensor_that_is_not_finite_leaves_the_agenda_readable(project):
    odd = event("smi:local/odd")
    admit(project, replace(odd, hypocentre=replace(odd.hypocentre, tensor=[[np.nan] * 3] * 3)))
    admit(project, event())
    assert [entry.catalogue.lat for entry in project.table(AGENDA).rows()] == [46.05, 46.05]
