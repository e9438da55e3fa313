import numpy as np
import pytest

from noisemon.analyses.dispersion.sketches import (
    SKETCH_LENGTH,
    StackState,
    has_changed,
    sketches_of,
)
from noisemon.store.project import Project

WAS = StackState(stacked_s=1000, distance_km=50, sketch=np.ones(SKETCH_LENGTH))


def test_sketches_keep_the_distances_between_stacks(project):
    sums = Project(project).stacks().total()
    true_distances = np.linalg.norm(np.diff(sums.mean(), axis=0), axis=-1)
    sketched = np.linalg.norm(np.diff(sketches_of(sums), axis=0), axis=-1) / SKETCH_LENGTH**0.5
    assert np.median(sketched / true_distances) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        pytest.param({"stacked_s": 1040, "sketch": 1.2 * WAS.sketch}, False, id="a few more data"),
        pytest.param({"stacked_s": 1060}, True, id="enough more data"),
        pytest.param({"stacked_s": 940}, True, id="data taken out"),
        pytest.param({"sketch": 1.02 * WAS.sketch}, True, id="a correction"),
        pytest.param({"distance_km": 50.001}, True, id="a station that moved by a metre"),
        pytest.param({"distance_km": 50.0000001}, False, id="another formula for the distance"),
    ],
)
def test_which_changes_call_for_a_new_measurement(change, expected):
    assert has_changed(WAS, WAS._replace(**change), min_change=0.05) is expected
