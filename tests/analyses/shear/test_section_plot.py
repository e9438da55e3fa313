from tests.support import noisemon


def test_a_section_is_drawn(planted, tmp_path):
    noisemon("plot", "shear-section", "-c", planted, "--out", tmp_path / "plot.svg")
    assert (tmp_path / "plot.svg").stat().st_size > 5000


def test_a_section_far_from_the_model_says_so(planted, tmp_path):
    options = ("--from", "10,10", "--to", "11,11", "--out", tmp_path / "plot.png")
    assert "no node" in noisemon("plot", "shear-section", "-c", planted, *options, status=1).err
