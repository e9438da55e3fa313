"""The shared project's slots and spectra, as the diagnosis reads them."""

import numpy as np
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS, Mark
from noisemon.analyses.diagnosis import Watch
from noisemon.store.project import Project
from noisemon.times import HOUR
from tests.analyses.diagnosis.support import at

TICK = at(10) // HOUR


@pytest.fixture
def watch(folder):
    return Watch(Project(folder))


def test_a_dead_vertical_gives_its_pairs_no_weight(watch):
    hours = watch.project.table(CHANNEL_HOURS)
    hours.where(station=watch.codes[0], start=at(10)).update(mark=Mark.FAINT)
    layout = watch.layout
    stack, _ = watch.recordings.correlations(TICK, layout.rows, np.zeros(layout.stations))
    expected = np.where(layout.touching(layout.mask([0])), 0, 1)
    assert stack.weight == pytest.approx(expected, abs=0.01)


def test_only_an_error_beyond_the_lags_is_taken_out_of_the_records(watch):
    layout = watch.layout
    error_s = np.array([1000.2, 2.0, 0, 0, 0])
    _, removed_s = watch.recordings.correlations(TICK, layout.rows, error_s)
    is_far = layout.touching(layout.mask([0]))
    assert np.abs(removed_s[is_far]) == pytest.approx(1000, abs=2.5)
    assert not removed_s[~is_far].any()


def test_like_stations_have_like_levels_and_an_hour_without_data_has_none(watch):
    levels_db = watch.recordings.levels_db(TICK)
    assert np.ptp(levels_db, axis=0).max() < 4
    assert np.isnan(watch.recordings.levels_db(TICK - 100)).all()
