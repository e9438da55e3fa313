import numpy as np

from noisemon.analyses.sources.gathers import Wave
from noisemon.analyses.sources.maps import cells_of
from noisemon.science.sources.migration import MapGrid, SourceMap


def test_cells_beyond_the_antimeridian_are_wrapped_and_keep_the_peak():
    grid = MapGrid(lat=np.array([10.0, 11.0]), lon=np.array([179.0, 181.0]), cell_km=100)
    strength = np.array([[1.0, 4.0], [2.0, 3.0]])
    source_map = SourceMap(grid, strength, strength / 10, 3.0, pairs=6, peak=(10.0, 181.0))
    cells = cells_of(source_map, "main", Wave.LOVE, (3, 30))
    assert [(cell.lat, cell.lon, cell.strength, cell.peak) for cell in cells] == [
        (10, 179, 1, False),
        (10, -179, 4, True),
        (11, 179, 2, False),
        (11, -179, 3, False),
    ]
