import numpy as np
import pytest

from noisemon.analyses.maps.misfit_plot import MISFIT_PLOT, bar_edges_km_s
from noisemon.analyses.maps.versions import save_version
from tests.analyses.maps.support import PATHS, TASK, empty_project, small_map


@pytest.mark.parametrize(("paths", "bars"), [(4, 15), (100, 31), (10_000, 81)])
def test_there_is_an_odd_number_of_bars_about_zero(paths, bars):
    residual_km_s = np.full(paths, 0.1)
    edges_km_s = bar_edges_km_s(residual_km_s, residual_km_s)
    assert edges_km_s == pytest.approx(np.linspace(-0.1, 0.1, bars + 1))


def test_every_path_is_counted_once_before_the_fit_and_once_after(tmp_path):
    project = empty_project(tmp_path)
    save_version(project, TASK, 0, small_map())
    (figure,) = MISFIT_PLOT.figures(project, {})
    uniform, used, outliers = (bars.height.sum() for bars in figure.layers)
    assert uniform == used + outliers == len(PATHS)
