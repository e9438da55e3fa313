import pytest

from noisemon.analyses.overview.availability import usable_shares, usable_stations
from noisemon.store.conditions import col
from noisemon.store.stacking import COVERAGE
from noisemon.times import HOUR, HOUR_S


def test_only_the_last_day_counts(project):
    coverage = project.table(COVERAGE)
    end_ns = project.stacks().through_ns
    coverage.put(
        COVERAGE.row(station, start_ns, start_ns + HOUR, sensor="", used_s=HOUR_S, note=None)
        for station in project.metadata.sites()
        for start_ns in range(end_ns - 30 * HOUR, end_ns, HOUR)
    )
    coverage.where(col("start") >= end_ns - 6 * HOUR, station="XX.S01").update(used_s=0)
    coverage.where(col("start") >= end_ns - 24 * HOUR, station="XX.S03").update(used_s=0)
    expected = {"XX.S01": 0.75, "XX.S02": 1, "XX.S03": 0, "XX.S04": 1, "XX.S05": 1}
    assert usable_shares(project) == pytest.approx(expected)
    assert usable_stations(project) == expected.keys() - {"XX.S03"}


def test_availability_is_unknown_before_the_first_correlation(new_project):
    assert usable_shares(new_project) is None
    assert not usable_stations(new_project)
