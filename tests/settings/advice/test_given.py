import math

import pytest

from noisemon.settings.advice.given import Given


@pytest.mark.parametrize("value", [None, "5", 0, -1, 1e9, math.nan, [5]])
def test_an_unusable_number_gives_way_to_the_default(value):
    assert Given({"slot_s": value}).number("slot_s", 3600) == 3600


def test_each_end_of_a_range_falls_back_by_itself():
    assert Given({"band_s": ["x", 50]}).range("band_s", (2, 30)) == (2, 50)
    assert Given({"band_s": [5]}).range("band_s", (2, 30)) == (2, 30)


def test_what_is_not_a_table_reads_as_an_empty_one():
    assert Given({"pairs": 3}).table("pairs").values == {}
