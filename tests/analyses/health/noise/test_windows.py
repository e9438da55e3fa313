import numpy as np
import pytest

from noisemon.analyses.channels.revisions import REVISED
from noisemon.analyses.health.noise.baselines import current_baselines
from noisemon.analyses.health.noise.windows import recent_windows
from tests.analyses.health.planted import put_levels, steady_levels
from tests.analyses.health.support import at


def windows_of_two_days(project, levels_db):
    put_levels(project, levels_db)
    baselines = current_baselines(project, at(24))
    return recent_windows(project, baselines, np.full(len(levels_db), True), at(48))


def test_a_storm_is_in_the_departure_but_not_in_the_excess(project):
    levels_db = steady_levels(4, 48)
    levels_db[:, -6:] += 10
    levels_db[0, -6:] += 12
    short, long = windows_of_two_days(project, levels_db)
    band = short.bands.index(2)
    assert short.departure_db[:, :, band].mean(axis=1) == pytest.approx([22, 10, 10, 10], abs=0.5)
    assert short.excess_db[:, :, band].mean(axis=1) == pytest.approx([12, 0, 0, 0], abs=0.5)
    assert short.over_limit.tolist() == [True, False, False, False]
    assert not long.over_limit.any()


def test_a_station_whose_metadata_have_changed_gets_no_verdict(project):
    project.results.db.remember(REVISED, {"XX.S02": "digest"})
    short, _ = windows_of_two_days(project, steady_levels(3, 48))
    assert short.judged.tolist() == [True, False, True]
