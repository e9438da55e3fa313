import sqlite3
from contextlib import closing

import pytest

from noisemon.analyses.diagnosis.clock.state import TIMELINE
from noisemon.analyses.diagnosis.response_plot import RESPONSE_PLOT
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project


def contents(project):
    dumps = []
    for path in project.databases():
        with closing(sqlite3.connect(path)) as db:
            dumps.append(list(db.iterdump()))
    return dumps


def test_the_plot_has_a_gain_and_a_phase_and_writes_nothing(folder):
    project = Project(folder)
    before = contents(project)
    gain, phase = RESPONSE_PLOT.figures(project, {"station": "XX.S02"})
    assert (gain.y.title, phase.y.title) == ("Gain (dB)", "Phase (°)")
    assert "Known clock errors and reversals are taken out" in phase.note
    assert contents(project) == before


def test_a_state_that_awaits_its_upgrade_is_left_to_the_job(folder):
    project = Project(folder)
    project.results.db.remember(TIMELINE, None)
    with pytest.raises(NotEnoughDataError, match="has not yet seen"):
        RESPONSE_PLOT.figures(project, {"station": "XX.S02"})
