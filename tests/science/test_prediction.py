import numpy as np
import pytest
from scipy.signal import lfilter

from noisemon.science.baseline import (
    excess_limits,
    excess_share,
    fit_baseline,
    nearest_neighbours,
    neighbour_median,
)
from noisemon.science.prediction import predicted_scatter_db, prediction_factor

CHANNELS = 2000
THRESHOLD_DB = 6
SPIN_UP_HOURS = 100


def correlated_levels(days, sigma_db):
    """One band of channels that each wander by themselves, with a correlation time of 12 hours."""
    memory = np.exp(-1 / 12)
    shocks = np.random.default_rng(0).normal(size=(CHANNELS, SPIN_UP_HOURS + 24 * days))
    wander = lfilter([np.sqrt(1 - memory**2)], [1, -memory], shocks)[:, SPIN_UP_HOURS:]
    return (-140 + sigma_db * wander)[..., None]


@pytest.fixture(scope="module")
def neighbours():
    sites = np.arange(CHANNELS)
    return nearest_neighbours(sites * 0.01, np.zeros(CHANNELS), sites, np.zeros(CHANNELS), 8)


def alerted_on_the_last_day(levels, neighbours):
    """Whether each channel is over its limit in any six hours of that day, or in the whole."""
    baseline = fit_baseline(levels[:, :-24], 0, neighbours)
    limits = excess_limits(baseline, THRESHOLD_DB)
    departure = levels[:, -24:] - baseline.usual_db
    excess = departure - neighbour_median(departure, neighbours)
    shares = [excess_share(departure, excess, limits.day_db, THRESHOLD_DB)]
    for first in range(19):
        hours = np.s_[:, first : first + 6]
        shares.append(excess_share(departure[hours], excess[hours], limits.hours_db, THRESHOLD_DB))
    return np.max(shares, axis=0) >= 1


@pytest.mark.parametrize("days", [1, 2, 3])
@pytest.mark.parametrize(("sigma_db", "most"), [(3, 0.005), (5, 0.015)])
def test_a_young_baseline_seldom_blames_a_healthy_channel(neighbours, days, sigma_db, most):
    levels = correlated_levels(days + 1, sigma_db)
    assert alerted_on_the_last_day(levels, neighbours).mean() <= most


@pytest.mark.parametrize(
    ("sigma_db", "change_db", "least"), [(0.5, 10, 1), (1, 20, 1), (1, -20, 1), (3, 20, 0.9)]
)
def test_a_baseline_of_one_day_finds_a_clear_fault(neighbours, sigma_db, change_db, least):
    levels = correlated_levels(2, sigma_db)
    levels[::10, -24:] += change_db
    assert alerted_on_the_last_day(levels, neighbours)[::10].mean() >= least


def test_the_factor_is_that_of_students_prediction_interval():
    # The tables give t = 4.303 for 2 degrees of freedom, and 2.228 for 10.
    expected = np.array([4.303 * np.sqrt(2), 2.228 * np.sqrt(1.2), 1.96]) / 1.96
    assert prediction_factor(np.array([24, 120, 10**7])) == pytest.approx(expected, rel=1e-3)


def test_a_daily_cycle_counts_as_scatter_until_it_has_come_again():
    hours = np.array([24, 48])
    found_db = predicted_scatter_db(np.zeros(2), np.full(2, 2.0), hours, ceiling_db=99)
    assert found_db == pytest.approx([2 * 3.1, 0], abs=0.02)


def test_the_ceiling_holds_for_uncertainty_but_not_for_scatter_that_was_seen():
    residual_db = np.array([3.0, 10.0])
    found_db = predicted_scatter_db(residual_db, np.zeros(2), np.full(2, 24), ceiling_db=8)
    assert found_db.tolist() == [8, 20]
