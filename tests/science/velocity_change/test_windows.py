import numpy as np
import pytest

from noisemon.science.velocity_change.windows import by_moving_windows
from tests.science.velocity_change.planted import (
    LAG_WINDOWS,
    against_a_perfect_reference,
    correlations,
)


def measured(current, peak_weight=1e4):
    _, traces = against_a_perfect_reference(current)
    return by_moving_windows(LAG_WINDOWS, traces, peak_weight * traces.template**2)


def test_planted_changes_are_recovered():
    change = [-0.01, -0.002, 0.002, 0.01]
    assert measured(correlations(change)).change == pytest.approx(change, rel=0.02)


def test_a_clock_error_is_not_a_change():
    assert measured(correlations([0.0], clock_s=0.2)).change == pytest.approx(0, abs=1e-5)


def test_windows_too_noisy_for_a_phase_give_no_answer():
    found = measured(correlations([0.002]), peak_weight=0.1)
    assert np.isnan(found.change).all()
    assert np.isnan(found.sigma).all()
