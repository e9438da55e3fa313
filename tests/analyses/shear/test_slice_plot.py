from tests.support import noisemon


def test_a_slice_is_drawn(planted, tmp_path):
    noisemon("plot", "shear-slice", "-c", planted, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 5000
