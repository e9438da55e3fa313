import numpy as np
import pytest

from tests.science.velocity_change.planted import (
    PERIOD_S,
    against_a_perfect_reference,
    correlations,
)


def test_a_stack_in_any_unit_gets_a_peak_of_one_and_the_frequency_of_its_waves():
    _, traces = against_a_perfect_reference(1e-20 * correlations([0.0]))
    assert np.abs(traces.current).max() == pytest.approx(1)
    assert traces.omega == pytest.approx(2 * np.pi / PERIOD_S, rel=1e-3)
