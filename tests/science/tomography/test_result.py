from dataclasses import fields

import numpy as np
import pytest

from noisemon.science.tomography import VelocityMap


def checker_correlation(planted, recovered, resolved):
    values = dict.fromkeys(field.name for field in fields(VelocityMap))
    values["checker_input"] = np.array(planted)
    values["checker_output"] = np.array(recovered)
    values["resolved"] = np.array(resolved)
    return VelocityMap(**values).checker_correlation


def test_the_checkerboard_is_scored_on_resolved_cells_only():
    score = checker_correlation([1, -1, 1], [0.5, -0.5, -9], resolved=[True, True, False])
    assert score == pytest.approx(1)


def test_cells_within_one_square_give_no_score():
    assert np.isnan(checker_correlation([1, 1, -1], [0.5, 0.4, 0], resolved=[True, True, False]))
