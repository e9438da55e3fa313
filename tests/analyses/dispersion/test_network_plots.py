import numpy as np

from tests.analyses.dispersion.support import NETWORK, PAIRS, figures, labelled


def test_the_median_of_the_networks_curves_is_the_true_curve(project):
    phase, group = figures(project, "dispersion", wave="love")
    assert phase.title == f"Love waves: phase velocity on {PAIRS} paths"
    medium = NETWORK.medium
    for figure, true_velocity in ((phase, medium.phase_velocity), (group, medium.group_velocity)):
        median = labelled(figure, "Median")
        assert np.median(np.abs(median.y / true_velocity("love", median.x) - 1)) < 0.005


def test_the_triplets_lie_well_within_the_lines_of_a_wrong_initial_phase(project):
    (figure,) = figures(project, "triplets")
    limit_s = labelled(figure, "Initial phase off by π/4").y
    assert np.median(np.abs(labelled(figure, "Mean and scatter").y) / limit_s) < 0.3
