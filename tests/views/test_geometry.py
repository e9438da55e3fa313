import numpy as np
import pytest

from noisemon.views import figure as f
from noisemon.views import geometry


def test_a_network_on_the_date_line_stays_together():
    assert geometry.unwrap_lon([179, -179]).tolist() == [179, 181]
    assert geometry.unwrap_lon([-1, 1]).tolist() == [-1, 1]
    assert geometry.unwrap_lon([-120, -110]).tolist() == [-120, -110]


def test_a_band_breaks_at_gaps_and_a_centred_scale_is_symmetric():
    assert len(geometry.band_outlines(f.Band(range(5), [0, 0, None, 0, 0], 1))) == 2
    assert geometry.colour_limits(f.Scale("v", centre=3), [2, 3.5, np.nan]) == (2, 4)


def test_cell_edges_lie_halfway_between_centres_on_either_kind_of_axis():
    assert geometry.edges([1, 2, 4], 3, f.LAG).tolist() == [0.5, 1.5, 3, 5]
    assert geometry.edges([1, 4], 2, f.PERIOD) == pytest.approx([0.5, 2, 8])
