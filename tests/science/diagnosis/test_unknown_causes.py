import pytest

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.unknown_causes import gain_without_model, unknown_explanations
from tests.science.diagnosis.scene import at_two, best_of, scene
from tests.science.diagnosis.support import Fault


def test_only_pairs_that_have_lost_their_waves_gain_by_giving_them_up():
    contrast, _ = at_two(deaf=True)
    layout = contrast.layout
    gain = gain_without_model(contrast, layout.rows)
    assert (gain > 0).tolist() == layout.touching(layout.mask([2])).tolist()


@pytest.mark.parametrize(
    ("deaf", "cause"),
    [((), Cause.HEALTHY), ((2,), Cause.UNEXPLAINED), ((2, 4), Cause.UNEXPLAINED)],
)
def test_the_stations_that_have_lost_their_waves_are_named(deaf, cause):
    best = best_of(unknown_explanations(*scene(Fault(deaf, deaf=True), suspects=(2, 0, 4))))
    assert (best.cause, best.stations) == (cause, deaf)


def test_waves_that_are_lost_everywhere_are_no_stations_fault():
    evidence = scene(Fault(tuple(range(6)), deaf=True), suspects=(2, 0, 4))
    assert not best_of(unknown_explanations(*evidence)).cause.is_fault
