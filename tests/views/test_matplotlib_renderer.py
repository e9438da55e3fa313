from noisemon.views.matplotlib_renderer import save
from tests.views.gallery import gallery


def test_matplotlib_draws_every_layer_with_text_as_it_is(tmp_path):
    save(gallery(), tmp_path / "all.svg")
    drawn = (tmp_path / "all.svg").read_text()
    assert all(figure.title in drawn for figure in gallery()) and "$\\frac$" in drawn
