import base64

import numpy as np
import pytest

from noisemon.views.plotly_renderer import to_plotly
from tests.views.gallery import gallery


def test_times_and_images_keep_their_places():
    figure = gallery()[2]
    (image,) = to_plotly(figure)["data"]
    assert image["x"][:2] == ["2024-02-29T23:30:00", "2024-03-01T00:30:00"]
    assert np.sqrt(image["y"][0] * image["y"][1]) == pytest.approx(2)
    packed = np.frombuffer(base64.b64decode(image["z"]["bdata"]), "<f4")
    assert image["z"]["shape"] == "20,48"
    np.testing.assert_allclose(packed.reshape(20, 48), figure.layers[0].values, atol=1e-6)
