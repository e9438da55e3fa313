import numpy as np
import pytest

from noisemon.analyses.sources.gathers import Wave
from noisemon.analyses.sources.maps import SOURCE_MAPS, cells_of
from noisemon.analyses.sources.plots.maps import ANOMALY_MAP, SOURCE_MAP
from noisemon.science.sources.migration import MapGrid, SourceMap
from noisemon.store.project import Project
from tests.analyses.sources.networks import MINE, copy_of


def test_a_map_across_the_antimeridian_stays_whole(mine, tmp_path):
    grid = MapGrid(lat=np.array([10.0]), lon=np.array([178.0, 179.0, 181.0]), cell_km=100)
    strength = np.array([[1.0, 2.0, 3.0]])
    source_map = SourceMap(grid, strength, strength, 3.0, pairs=6, peak=(10.0, 181.0))
    project = Project(copy_of(mine, tmp_path))
    project.table(SOURCE_MAPS).replace_with(cells_of(source_map, "main", Wave.RAYLEIGH, (3, 30)))
    (figure,) = SOURCE_MAP.figures(project, {"band": "3-30"})
    image, _, peak = figure.layers
    assert image.x == pytest.approx([178, 179, 181])
    assert image.values.tolist() == strength.tolist()
    assert peak.x == pytest.approx([181])


def test_the_anomalies_are_drawn_at_the_mine(mine):
    (figure,) = ANOMALY_MAP.figures(Project(mine), {})
    stations, anomalies = figure.layers
    assert len(stations.x) == 7
    assert (anomalies.y.mean(), anomalies.x.mean()) == pytest.approx(MINE, abs=0.1)
