import numpy as np

from noisemon.analyses.maps.rows import cell_rows, describe_share, summarise
from tests.analyses.maps.support import KEY, small_map


def test_only_resolved_cells_become_rows():
    found = small_map()
    cells = cell_rows(KEY, found)
    assert 0 < len(cells) < len(found.lat)
    assert summarise(KEY, 0, 28, found).cells == len(cells)
    assert min(cell.paths for cell in cells) >= 1


def test_a_share_is_a_percentage_or_unknown():
    assert describe_share(0.794) == "79%"
    assert describe_share(np.nan) == "unknown"
