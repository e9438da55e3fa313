from dataclasses import replace

import numpy as np
import pytest

from noisemon.analyses.sources.trust import PAIR_SYMPTOMS, PairSymptoms, recall_symptoms
from noisemon.store.project import Project
from noisemon.times import DAY
from tests.analyses.sources import networks
from tests.science.sources import fields

PLACES = np.array([0, 200])
PAIR_IDS = np.array([4])
FIRST = PairSymptoms.blank("main", np.array([1, 4]))


def run_after(previous, arrivals):
    """The next day's symptoms, if pair 4 has these heights at these shares of its travel time."""
    envelopes = fields.drawn_envelopes(PLACES, arrivals)
    return previous.after(envelopes, PAIR_IDS, DAY, int(previous.time) + DAY)


def test_a_precursor_counts_only_when_two_runs_in_a_row_see_it():
    waves = [(1, 1), (1, -1)]
    once = run_after(FIRST, [*waves, (0.8, 0.4)])
    twice = run_after(once, [*waves, (0.6, 0.4)])
    interrupted = run_after(once.without_data(2 * DAY), [*waves, (0.6, 0.4)])
    assert once.precursor.tolist() == [0, 0]
    assert twice.precursor == pytest.approx([0, 0.6], abs=0.02)
    assert interrupted.precursor.tolist() == [0, 0]


def test_the_usual_asymmetry_starts_at_the_second_run_and_moves_a_fifth_in_a_day():
    three_to_one = [(3, 1), (1, -1)]
    first = run_after(FIRST, three_to_one)
    second = run_after(first, three_to_one)
    third = run_after(second, [(1, 1), (1, -1)])
    assert np.isnan(first.usual).all()
    assert second.usual[1] == pytest.approx(0.5, abs=0.01)
    assert third.usual[1] == pytest.approx(0.4, abs=0.01)
    assert np.isnan(third.usual[0])


def test_saved_symptoms_follow_their_pairs_but_not_into_another_store(mine, tmp_path):
    project = Project(networks.copy_of(mine, tmp_path))
    stacks = project.stacks()
    saved = PairSymptoms.blank(stacks.folder.name, np.array([stacks.pairs.ids[2], 999]))
    saved = replace(saved, turn=np.array([0.7, 0.9]), time=np.array(DAY))
    project.results.save(PAIR_SYMPTOMS, saved)
    recalled = recall_symptoms(project)
    assert np.flatnonzero(recalled.turn).tolist() == [2]
    assert recalled.time == DAY

    project.results.save(PAIR_SYMPTOMS, replace(saved, store=np.array("other")))
    recalled = recall_symptoms(project)
    assert not recalled.turn.any()
    assert recalled.time == 0
