import numpy as np
import pytest

from noisemon.analyses.convergence.section import SECTION_PLOT, thinned
from tests.analyses.convergence.planted import ARRIVAL_S


def test_of_many_pairs_the_first_in_each_step_of_distance_is_shown():
    distance_km = np.tile([25.0, 5.0, 27.0, 15.0], 10)
    assert thinned(distance_km, step_km=10).tolist() == [1, 3, 0]
    assert thinned(distance_km[:4], step_km=10).tolist() == [0, 1, 2, 3]


def test_each_stack_stands_at_its_distance_between_the_guides(planted):
    (figure,) = SECTION_PLOT.figures(planted, {})
    wiggles, *guides = figure.layers
    assert wiggles.offsets == pytest.approx([88.5, 99.5, 995.2], abs=0.1)
    assert abs(wiggles.x[wiggles.traces[0].argmax()]) == ARRIVAL_S
    slopes_km_s = [guide.y[-1] / guide.x[-1] for guide in guides]
    assert slopes_km_s == pytest.approx(planted.stacks().profile.velocity_km_s)
