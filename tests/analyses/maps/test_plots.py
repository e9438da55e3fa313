import pytest

from tests.support import noisemon


@pytest.mark.parametrize("kind", ["map", "map-quality", "map-misfit", "checkerboard"])
def test_each_plot_is_drawn(planted, tmp_path, kind):
    noisemon("plot", kind, "-c", planted, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 5000


def test_a_map_with_one_version_has_no_change_to_show(planted, tmp_path):
    outcome = noisemon("plot", "map-change", "-c", planted, "--out", tmp_path / "x.svg", status=1)
    assert "only one version" in outcome.err
