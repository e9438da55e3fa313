import numpy as np
import pytest

from noisemon.analyses.shear.geometry import NodeGrid, chosen_place
from noisemon.errors import InputError

LAT, LON = np.mgrid[-1:2, 10:13].reshape(2, -1).astype(float)
GRID = NodeGrid(LAT, LON)


def test_the_default_section_crosses_the_middle_row_from_edge_to_edge():
    track = GRID.track({})
    assert track.lat == pytest.approx(0, abs=1e-9)
    assert track.lon[[0, -1]] == pytest.approx([9.51, 12.49], abs=0.01)


def test_a_section_needs_two_different_ends():
    with pytest.raises(InputError, match="the same place"):
        GRID.track({"from": "0,10", "to": "0 10"})


@pytest.mark.parametrize("text", ["46", "46,9,1", "north,east", "95,9", "nan,9"])
def test_a_malformed_place_is_refused(text):
    with pytest.raises(InputError, match="LAT,LON"):
        chosen_place({"node": text}, "node")
