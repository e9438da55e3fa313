import numpy as np
import pytest

from noisemon.science.overlap_save import OverlapSave

MAX_LAG = 5
SERIES = np.random.default_rng(0).standard_normal((3, 100), np.float32)


@pytest.mark.parametrize("size", [11, 16, 45, 110, 256])
def test_blocks_of_any_size_give_the_linear_correlation(size):
    blocks = OverlapSave(size, MAX_LAG)
    narrow = blocks.narrow_spectra(SERIES)
    wide = blocks.wide_spectra(SERIES[1:])
    (found,) = blocks.correlations(narrow, wide, np.array([0]), np.array([1]))
    expected = np.correlate(np.pad(SERIES[2], MAX_LAG), SERIES[0], "valid")
    assert found == pytest.approx(expected, abs=1e-4)


def test_a_spare_array_is_used_again_only_if_it_fits():
    blocks = OverlapSave(32, MAX_LAG)
    spare = blocks.wide_spectra(-SERIES)
    assert blocks.wide_spectra(SERIES[:2], spare) is not spare
    assert blocks.wide_spectra(SERIES, spare) is spare
    assert np.array_equal(spare, blocks.wide_spectra(SERIES))
