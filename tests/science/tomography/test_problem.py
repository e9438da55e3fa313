from dataclasses import replace

import numpy as np
import pytest

from noisemon.science.tomography.problem import to_relative_slowness, to_velocity


def test_slow_ground_has_a_positive_relative_slowness():
    slowness = to_relative_slowness(np.array([2.0, 3.0, 6.0]), reference=3)
    assert slowness == pytest.approx([0.5, 0, -0.5])
    assert to_velocity(slowness, reference=3) == pytest.approx([2, 3, 6])


def test_a_slowness_through_zero_gives_a_finite_velocity():
    assert to_velocity(np.array([-1.0, -5.0]), reference=3).tolist() == [12, 12]


def test_an_unused_path_has_no_say(small_problem):
    used = np.arange(len(small_problem.paths)) != 7
    clean = replace(small_problem, used=used)
    spoilt = replace(clean, data=np.where(used, clean.data, 99))
    assert spoilt.solve() == pytest.approx(clean.solve())


def test_more_smoothing_flattens_the_map_and_fits_worse(small_problem):
    close = small_problem.solve()
    smooth = small_problem.smoothed(1000).solve()
    assert np.ptp(smooth) < np.ptp(close)
    assert small_problem.residuals(smooth).std() > small_problem.residuals(close).std()
