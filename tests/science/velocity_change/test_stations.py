import numpy as np
import pytest

from noisemon.science.diagnosis.layout import Layout
from noisemon.science.velocity_change import station_means
from tests.science.velocity_change.planted import LAG_WINDOWS

# Station 0 is paired with each of the three others.
STAR = Layout(4, np.zeros(3, int), np.arange(1, 4), np.full(3, 180.0), np.ones(3), LAG_WINDOWS)


def test_pairs_count_by_their_inverse_variance_and_unknown_ones_not_at_all():
    found = station_means(STAR, np.array([1.0, 2.0, np.nan]), np.array([1.0, 2.0, 1.0]))
    assert found.mean == pytest.approx([1.2, 1, 2, np.nan], nan_ok=True)
    assert found.sigma == pytest.approx([1.25**-0.5, 1, 2, np.nan], nan_ok=True)
    assert found.pairs.tolist() == [2, 1, 1, 0]


def test_pairs_that_disagree_give_the_sigma_of_their_scatter():
    values = np.array([-1.0, 0.0, 1.0])
    found = station_means(STAR, values, np.full(3, 1e-3))
    assert found.sigma[0] == pytest.approx(values.std() / np.sqrt(3))
