from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.location.egf_array import locate_by_array, plane_weights
from noisemon.science.location.group_times import locate_by_group_times
from noisemon.science.location.solution import UnlocatedError
from tests.science.location.planted import SOURCE, paths_from


def test_the_weights_give_a_planes_value_at_the_epicentre():
    offsets_km = np.array([(10, 2), (-4, 9), (-6, -12), (5, -7)])
    values = 7 + offsets_km @ [0.3, -0.2]
    assert values @ plane_weights(paths_from(offsets_km), SOURCE) == pytest.approx(7, abs=0.001)


@pytest.mark.parametrize(
    "offsets_km",
    [[(20, 0), (25, 5), (25, -5)], [(-10, 4), (10, 4)]],
    ids=["all to one side", "on a line beside the epicentre"],
)
def test_there_are_no_weights_that_extrapolate(offsets_km):
    assert np.isnan(plane_weights(paths_from(offsets_km), SOURCE)).all()


def test_an_event_outside_the_array_is_skipped(even_trials):
    data = even_trials[0].data
    first, picks = locate_by_group_times(data)
    outside = replace(first, epicentre=first.epicentre.moved(40, 0))
    with pytest.raises(UnlocatedError, match="in reach: 4, all to one side") as refused:
        locate_by_array(data, outside, picks)
    assert refused.value.status == "skipped"
