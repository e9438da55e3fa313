import base64
import json

import numpy as np
import pytest

from noisemon.views import figure as f
from noisemon.views import geometry
from noisemon.views.matplotlib_renderer import save
from noisemon.views.plotly_renderer import to_plotly
from tests.views.gallery import gallery


def test_plotly_accepts_every_layer_and_text_is_escaped():
    from plotly.graph_objects import Figure

    for figure in gallery():
        spec = to_plotly(figure)
        drawn = json.dumps([spec["data"], spec["layout"]], allow_nan=False)
        assert not any(markup in drawn for markup in ("<a ", "<img", "$"))
        assert len(Figure(spec["data"], spec["layout"]).data) == len(spec["data"])


def test_matplotlib_draws_every_layer_with_text_as_it_is(tmp_path):
    save(gallery(), tmp_path / "all.svg")
    drawn = (tmp_path / "all.svg").read_text()
    assert all(figure.title in drawn for figure in gallery()) and "$\\frac$" in drawn


def test_times_and_images_keep_their_places():
    figure = gallery()[2]
    (image,) = to_plotly(figure)["data"]
    assert image["x"][:2] == ["2024-02-29T23:30:00", "2024-03-01T00:30:00"]
    assert np.sqrt(image["y"][0] * image["y"][1]) == pytest.approx(2)
    packed = np.frombuffer(base64.b64decode(image["z"]["bdata"]), "<f4")
    assert image["z"]["shape"] == "20,48"
    np.testing.assert_allclose(packed.reshape(20, 48), figure.layers[0].values, atol=1e-6)


def test_a_map_at_sixty_degrees_draws_latitude_twice_as_long():
    assert to_plotly(gallery()[1])["layout"]["yaxis"]["scaleratio"] == pytest.approx(2)


def test_a_network_on_the_date_line_stays_together():
    assert geometry.unwrap_lon([179, -179]).tolist() == [179, 181]
    assert geometry.unwrap_lon([-1, 1]).tolist() == [-1, 1]
    assert geometry.unwrap_lon([-120, -110]).tolist() == [-120, -110]


def test_a_band_breaks_at_gaps_and_a_centred_scale_is_symmetric():
    assert len(geometry.band_outlines(f.Band(range(5), [0, 0, None, 0, 0], 1))) == 2
    assert geometry.colour_limits(f.Scale("v", centre=3), [2, 3.5, np.nan]) == (2, 4)
