import numpy as np
import pytest

from noisemon.science.diagnosis.blocks import Blocks
from noisemon.science.diagnosis.screening import Symptom, changed_levels, changed_matches
from tests.science.diagnosis.support import levels_with, network_of

LAYOUT = network_of().layout
TICKS = np.arange(100, 172)
OWN = LAYOUT.pairs_of(5)


def screened(factor, rows=OWN, missing=slice(0)):
    """The suspicions if the matches of some pairs have changed by a factor since tick 160."""
    waves = np.full((15, 72, 2), 4, complex)
    waves[rows, 60:] *= factor
    match = waves + np.random.default_rng(0).standard_normal((15, 72, 4)).view(complex)
    present = np.ones(72, bool)
    present[missing] = False
    blocks = Blocks(match, np.ones((15, 72)), TICKS, TICKS + 1).where(present)
    return changed_matches(LAYOUT, blocks, np.full((15, 2), 4.0), np.full((15, 2), 0.05), 24)


def worst(suspicions, symptom):
    first = max((each for each in suspicions if each.symptom is symptom), key=lambda e: e.score)
    return first.station, first.onset


def test_steady_matches_raise_no_suspicion():
    assert screened(1) == []


@pytest.mark.parametrize(
    ("factor", "symptom"),
    [
        (np.exp(0.5j), Symptom.TURNED),
        (np.exp([0.5j, -0.5j]), Symptom.SCATTERED),
        (0, Symptom.FADED),
        (-1, Symptom.FADED),
    ],
)
def test_each_symptom_names_its_station_and_its_onset(factor, symptom):
    assert worst(screened(factor), symptom) == (5, 160)


def test_sources_that_weaken_everywhere_are_no_symptom():
    assert screened(0.6, rows=LAYOUT.rows) == []


def test_a_change_in_a_gap_is_dated_to_the_first_data_after_it():
    assert worst(screened(np.exp(0.5j), missing=slice(55, 63)), Symptom.TURNED) == (5, 163)


def test_a_step_in_level_is_suspect_and_a_spike_is_not():
    (step,) = changed_levels(levels_with(np.repeat([0, 6], [60, 12])), TICKS)
    assert (step.station, step.onset, step.symptom) == (2, 160, Symptom.LEVEL)
    assert changed_levels(levels_with(np.repeat([0, 40, 0], [68, 1, 3])), TICKS) == []


def test_a_pair_that_keeps_its_waves_does_not_hide_the_stations_lost_ones():
    crossing = np.flatnonzero((LAYOUT.a < 4) & (LAYOUT.b >= 4))
    assert worst(screened(0, rows=crossing), Symptom.FADED) in {(4, 160), (5, 160)}
