from typing import get_args

import pytest

from noisemon.science.recipe import Normalisation, Recipe
from noisemon.settings.correlation import Normalisation as NormalisationSetting
from noisemon.times import HOUR, SECOND


def recipe(horizontals=False):
    return Recipe(2.0, (2.0, 30.0), 1800, 0.5, slot_s=3600, max_lag_s=100, horizontals=horizontals)


def test_the_grid_reaches_four_longest_periods_beyond_each_end_of_the_slot():
    grid = recipe().grid(5 * HOUR)
    assert grid.start_ns == 5 * HOUR - 120 * SECOND
    assert grid.end_ns == 6 * HOUR + 120 * SECOND


@pytest.mark.parametrize(
    ("horizontals", "station_bytes", "pair_bytes"), [(False, 28_800, 1604), (True, 86_400, 14_436)]
)
def test_horizontals_triple_a_station_and_make_a_pair_nine_times_larger(
    horizontals, station_bytes, pair_bytes
):
    assert recipe(horizontals).station_bytes == station_bytes
    assert recipe(horizontals).pair_bytes == pair_bytes


def test_the_settings_offer_exactly_the_normalisations_that_exist():
    assert set(get_args(NormalisationSetting)) == set(Normalisation)
