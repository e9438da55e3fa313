from noisemon.analyses.shear.node_plot import NODE_PLOT
from noisemon.store.project import Project
from tests.support import noisemon


def test_a_node_is_drawn(planted, tmp_path):
    noisemon("plot", "shear-node", "-c", planted, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 5000


def test_the_node_nearest_to_the_place_is_shown(planted):
    posterior, _ = NODE_PLOT.figures(Project(planted), {"node": "46.1, 8.9"})
    assert "46.125, 8.875" in posterior.title


def test_a_malformed_place_is_bad_input(planted, tmp_path):
    options = ("--node", "x", "--out", tmp_path / "plot.png")
    assert "LAT,LON" in noisemon("plot", "shear-node", "-c", planted, *options, status=2).err
