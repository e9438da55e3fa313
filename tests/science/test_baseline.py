import numpy as np
import pytest

from noisemon.science.baseline import among_neighbours, fit_baseline, limits, nearest, strain

DAYS = 8


def network(count, seed=0):
    """One band: a shared swell, 1 dB of scatter, and working hours of +15 dB at the first site."""
    hours = np.arange(24 * DAYS + 24)
    levels = (
        -140 + 4 * np.sin(hours / 17) + np.random.default_rng(seed).normal(size=(count, len(hours)))
    )
    levels[0] += 15 * ((hours % 24 >= 8) & (hours % 24 < 17))
    sites = np.arange(count)
    return levels[..., None], nearest(sites * 0.1, sites * 0.0, sites, sites * 0, 8)


def strained(levels, neighbours):
    """The sites that the hours from 9 to 15 of the last day would put on alert."""
    baseline = fit_baseline(levels[:, :-24], 0, neighbours)
    departure = (levels[:, -24:] - baseline.usual_db)[:, 9:15]
    excess = departure - among_neighbours(departure, neighbours)
    return np.flatnonzero(strain(departure, excess, limits(baseline, 6)[0], 6) >= 1).tolist()


@pytest.mark.parametrize("count", [2, 3, 4, 12])
@pytest.mark.parametrize("change_db", [-20, 20])
def test_only_the_station_that_changed_is_blamed(count, change_db):
    levels, neighbours = network(count)
    assert strained(levels, neighbours) == []
    levels[1, -24:] += change_db
    assert strained(levels, neighbours) == [1]


def test_a_storm_is_nobodys_fault_and_hides_none():
    levels, neighbours = network(6)
    levels[:5, -24:] += 25  # it spares the last site
    assert strained(levels, neighbours) == []
    levels[2, -24:] += 9
    assert strained(levels, neighbours) == [2]


def test_the_threshold_holds_in_a_steady_band():
    levels, neighbours = network(9)
    levels[:, -24:] = np.median(levels[:, :-24].reshape(9, DAYS, 24, 1), axis=1)
    levels[3, -24:] += 4
    levels[5, -24:] += 9
    assert strained(levels, neighbours) == [5]


def test_a_station_that_began_in_a_storm_is_not_blamed_when_it_ends():
    levels, neighbours = network(6)
    levels[:, -54:-24] += 18
    levels[4, :-54] = np.nan
    assert strained(levels, neighbours) == []


def test_neighbours_are_of_the_same_family_at_other_sites():
    site, family = np.array([0, 0, 0, 1, 1, 2]), np.array([1, 0, 0, 1, 0, 1])
    found = nearest(site * 1.0, site * 0.0, site, family, 3)
    assert found[:2].tolist() == [[3, 5, -1], [4, -1, -1]]
