import json

from noisemon.views.plotly_renderer import to_plotly
from tests.views.gallery import gallery


def test_plotly_accepts_every_layer_and_text_is_escaped():
    from plotly.graph_objects import Figure

    for figure in gallery():
        spec = to_plotly(figure)
        drawn = json.dumps([spec["data"], spec["layout"]], allow_nan=False)
        assert not any(markup in drawn for markup in ("<a ", "<img", "$"))
        assert len(Figure(spec["data"], spec["layout"]).data) == len(spec["data"])
