import numpy as np
import pytest

from noisemon.science.filters import running_mean


@pytest.mark.parametrize("width", [0, 1, 2, 3, 8, 21, 30, 255])
def test_the_running_mean_is_a_centred_box_even_after_a_huge_spike(width):
    values = np.random.default_rng(0).uniform(1, 2, 100).astype(np.float32)
    values[3] = 1e20
    half = width // 2
    box = np.convolve(values.astype(float), np.full(2 * half + 1, 1 / (2 * half + 1)))
    assert running_mean(values[None], width)[0] == pytest.approx(box[half : half + 100], rel=1e-5)
