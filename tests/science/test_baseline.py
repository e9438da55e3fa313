import numpy as np
import pytest

from noisemon.science.baseline import (
    Baseline,
    excess_limits,
    excess_share,
    fit_baseline,
    lasting_change,
    nearest_neighbours,
    neighbour_median,
)

DAYS = 8
THRESHOLD_DB = 6


def neighbours_along_a_line(count):
    sites = np.arange(count)
    return nearest_neighbours(sites * 0.1, np.zeros(count), sites, family=np.zeros(count), count=8)


def network(count):
    """One band: a shared swell, 1 dB of scatter, and working hours of +15 dB at the first site."""
    hours = np.arange(24 * (DAYS + 1))
    scatter_db = np.random.default_rng(0).normal(size=(count, len(hours)))
    levels = -140 + 4 * np.sin(hours / 17) + scatter_db
    working = (hours % 24 >= 8) & (hours % 24 < 17)
    levels[0, working] += 15
    return levels[..., None], neighbours_along_a_line(count)


def blamed(levels, neighbours):
    """The sites that the hours from 9 to 15 of the last day would put on alert."""
    baseline = fit_baseline(levels[:, :-24], 0, neighbours)
    departure = (levels[:, -24:] - baseline.usual_db)[:, 9:15]
    excess = departure - neighbour_median(departure, neighbours)
    share = excess_share(
        departure, excess, excess_limits(baseline, THRESHOLD_DB).hours_db, THRESHOLD_DB
    )
    return np.flatnonzero(share >= 1).tolist()


@pytest.mark.parametrize("count", [2, 3, 4, 12])
@pytest.mark.parametrize("change_db", [-20, 20])
def test_only_the_station_that_changed_is_blamed(count, change_db):
    levels, neighbours = network(count)
    assert blamed(levels, neighbours) == []
    levels[1, -24:] += change_db
    assert blamed(levels, neighbours) == [1]


def test_a_storm_is_nobodys_fault_and_hides_none():
    levels, neighbours = network(6)
    levels[:5, -24:] += 25  # It spares the last site.
    assert blamed(levels, neighbours) == []
    levels[2, -24:] += 9
    assert blamed(levels, neighbours) == [2]


def test_the_threshold_holds_in_a_steady_band():
    levels, neighbours = network(9)
    levels[:, -24:] = np.median(levels[:, :-24].reshape(9, DAYS, 24, 1), axis=1)
    levels[3, -24:] += 4
    levels[5, -24:] += 9
    assert blamed(levels, neighbours) == [5]


def test_a_station_that_began_in_a_storm_is_not_blamed_when_it_ends():
    levels, neighbours = network(6)
    levels[:, -54:-24] += 18
    levels[4, :-54] = np.nan
    assert blamed(levels, neighbours) == []


def test_neighbours_are_of_the_same_family_at_other_sites():
    site = np.array([0, 0, 0, 1, 1, 2])
    family = np.array([1, 0, 0, 1, 0, 1])
    found = nearest_neighbours(site.astype(float), np.zeros(6), site, family, 3)
    assert found[:2].tolist() == [[3, 5, -1], [4, -1, -1]]


def test_faulty_neighbours_count_only_where_there_are_no_others():
    values = np.array([0.0, 30.0, 2.0])
    neighbours = np.array([[1, 2], [0, 2], [1, -1]])
    healthy = np.array([False, False, True])
    assert neighbour_median(values, neighbours, healthy).tolist() == [2, 2, 30]


def test_the_daily_cycle_is_learnt_by_the_hour_of_the_day():
    hour_of_day = (5 + np.arange(100)) % 24
    cycle_db = np.where((np.arange(24) >= 8) & (np.arange(24) < 17), -120, -140)
    levels = np.tile(cycle_db[hour_of_day].astype(float), (2, 1))[..., None]
    baseline = fit_baseline(levels, 5, neighbours_along_a_line(2))
    assert baseline.usual_db[0, :, 0].tolist() == cycle_db.tolist()


def test_a_channel_is_learning_until_it_has_twenty_hours():
    levels = np.full((2, 20, 1), -140.0)
    levels[1, 0] = np.nan
    usual_db = fit_baseline(levels, 0, neighbours_along_a_line(2)).usual_db
    assert np.all(usual_db[0] == -140)
    assert np.isnan(usual_db[1]).all()


def test_sigma_and_range_are_those_of_gaussian_scatter():
    levels = np.zeros((2, 24 * 1000, 1))
    levels[0] = np.random.default_rng(0).normal(0, 2, levels[0].shape)
    baseline = fit_baseline(levels, 0, neighbours_along_a_line(2))
    assert baseline.sigma_db[0, 0] == pytest.approx(2, rel=0.02)
    assert baseline.range_db[0, 0] == pytest.approx(1.96 * 2, rel=0.02)


@pytest.mark.parametrize(
    ("hours", "expected"),
    [
        ([9, 8, 0, 7, 9, 9], 7),
        ([-9, -8, 5, -7, -9, -9], -7),
        ([9, 9, 9, -9, -9, -9], 0),
        ([9, 9, 9, 9, np.nan, np.nan], 9),
        ([9, 9, 9, np.nan, np.nan, np.nan], np.nan),
    ],
)
def test_a_lasting_change_needs_one_sign_in_most_hours(hours, expected):
    found = lasting_change(np.array(hours, float)[None, :, None])
    assert found.item() == pytest.approx(expected, nan_ok=True)


def test_only_a_restless_band_has_limits_above_the_threshold():
    baseline = Baseline(None, range_db=np.array([[1.0, 10.0]]), sigma_db=np.array([[0.5, 4.0]]))
    found = excess_limits(baseline, THRESHOLD_DB)
    assert found.hours_db.tolist() == [[6, 20]]
    assert found.day_db.tolist() == [[6, 12]]
