import numpy as np
import pytest

from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.channels.revisions import REVISED
from noisemon.analyses.health.noise.baselines import BASELINES, current_baselines
from noisemon.analyses.health.noise.limits import NOISE_LIMITS
from noisemon.analyses.health.noise.rule import watch_noise
from noisemon.store.conditions import col
from noisemon.store.query import Query, select
from tests.analyses.health.planted import put_levels, run_hourly, steady_levels
from tests.analyses.health.support import at

LONGEST = -1
"""The column of the planted band from 32 to 64 s."""


def alerts_after_a_fall(project, fall_db, bands=LONGEST, scatter_db=0):
    """For two days the first station's longest band is 20 dB above the others'. Then it falls."""
    levels_db = steady_levels(3, 56)
    levels_db[0, :48, LONGEST] += np.random.default_rng(1).normal(0, scatter_db, 48)
    levels_db[0, :, LONGEST] += 20
    levels_db[0, 48:, bands] -= fall_db
    put_levels(project, levels_db)
    return run_hourly(project, watch_noise, 56, first_hour=54)


def longest_band_by_channel(project):
    rows = select(project, NOISE_LIMITS, Query(equal={"period_min_s": "32"}))
    return {row["channel"]: row for row in rows}


def test_a_return_to_the_neighbours_level_is_no_fault(project):
    assert alerts_after_a_fall(project, 20) == []


def test_a_fall_below_the_neighbours_level_is_a_fault(project):
    (alert,) = alerts_after_a_fall(project, 28)
    assert alert["value"] == pytest.approx(-28, abs=1)


def test_a_loud_station_that_loses_gain_is_at_fault(project):
    (alert,) = alerts_after_a_fall(project, 12, bands=slice(None))
    assert "about 0.25 times the stated gain" in alert["message"]


@pytest.mark.parametrize(("scatter_db", "count"), [(0, 1), (2, 0)])
def test_a_surplus_is_normal_only_if_steady_for_a_whole_baseline(make_project, scatter_db, count):
    project = make_project(noise={"baseline_days": 2})
    assert len(alerts_after_a_fall(project, 20, scatter_db=scatter_db)) == count


def test_the_table_says_why_a_band_has_wide_limits_or_none(project):
    assert select(project, NOISE_LIMITS) == []
    levels_db = steady_levels(4, 24)
    levels_db[0, :, LONGEST] += np.linspace(15, 25, 24)
    put_levels(project, levels_db)
    project.table(CHANNEL_HOURS).where(col("end") <= at(10), station="XX.S03").delete()
    project.results.db.remember(REVISED, {"XX.S04": "digest"})
    current_baselines(project, at(24))
    rising, calm, late, revised = longest_band_by_channel(project).values()
    assert (rising["state"], rising["history_h"], rising["limit_db"]) == ("young", 24, 17)
    assert rising["fall_limit_db"] == pytest.approx(20 + 6, abs=0.5)
    assert (calm["state"], calm["limit_db"]) == ("young", 6)
    assert (late["state"], late["history_h"], late["limit_db"]) == ("learning", 14, None)
    assert (revised["state"], revised["limit_db"]) == ("metadata changed", None)


def test_a_station_alone_is_told_so(project):
    put_levels(project, steady_levels(1, 24))
    current_baselines(project, at(24))
    assert {row["state"] for row in select(project, NOISE_LIMITS)} == {"no neighbour"}


def test_a_stored_fit_without_its_hours_is_still_used(project):
    put_levels(project, steady_levels(3, 36))
    arrays = dict(vars(current_baselines(project, at(24))))
    del arrays["known_hours"]
    project.results.save_arrays(BASELINES.key, arrays)
    watch_noise(project, at(30))
    row = longest_band_by_channel(project)["XX.S01..LHZ"]
    assert (row["state"], row["history_h"], row["limit_db"]) == ("steady", None, 6)
    current_baselines(project, at(36))
    assert longest_band_by_channel(project)["XX.S01..LHZ"]["history_h"] == 36
