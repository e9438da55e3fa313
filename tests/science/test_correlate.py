import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from noisemon.science.correlate import TILE_CHANNELS, common_samples, correlate, rotate


def direct(a, b, max_lag):
    """The sum over t of a(t) * b(t + lag), by its definition and in double precision."""
    return np.correlate(np.pad(b.astype(float), max_lag), a.astype(float), "valid")


@pytest.mark.parametrize(
    ("stations", "components", "times", "max_lag"),
    [(2, 1, 500, 250), (60, 1, 3000, 40), (11, 3, 2001, 100)],
)
def test_the_kernel_matches_a_direct_correlation(stations, components, times, max_lag):
    rng = np.random.default_rng(0)
    series = rng.standard_normal((stations, components, times), np.float32)
    first, second = np.array([rng.choice(stations, 2, replace=False) for _ in range(40)]).T
    found = correlate(series, first, second, max_lag)
    for pair, i, j in np.ndindex(found.shape[:3]):
        expected = direct(series[first[pair], i], series[second[pair], j], max_lag)
        assert np.abs(found[pair, i, j] - expected).max() < 1e-6 * np.abs(expected).max()


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.integers(200, 3000), st.integers(10, 100), st.integers(-9, 9))
def test_a_shift_comes_out_as_that_lag_and_a_swap_mirrors_it(times, max_lag, shift):
    noise = np.random.default_rng(times).standard_normal(times, np.float32)
    series = np.stack([noise, np.roll(noise, shift)])[:, None]
    there, back = correlate(series, np.array([0, 1]), np.array([1, 0]), max_lag)[:, 0, 0]
    assert there.argmax() - max_lag == shift
    assert np.array_equal(there, back[::-1])


def test_each_tile_of_stations_is_read_once_and_in_order():
    first_stations_read = []

    class LazySeries:
        shape = (3 * TILE_CHANNELS, 1, 50)

        def __getitem__(self, stations):
            first_stations_read.append(stations.start)
            return np.ones(self.shape, np.float32)[stations]

    last = 3 * TILE_CHANNELS - 1
    found = correlate(LazySeries(), np.array([last, 0]), np.array([1, last]), max_lag=1)
    assert first_stations_read == [0, TILE_CHANNELS, 2 * TILE_CHANNELS]
    assert found.ravel() == pytest.approx([49, 50, 49] * 2)


def test_only_samples_valid_at_both_stations_count():
    valid = np.ones((3, 1, 100), bool)
    valid[0, :, :30] = False
    valid[1, :, 20:50] = False
    counts = common_samples(np.packbits(valid, axis=2), np.array([0, 0]), np.array([1, 2]))
    assert counts.ravel().tolist() == [50, 70]


def test_motion_along_an_eastward_path_is_radial_and_southward_is_transverse():
    east = np.array([0, 0, 1.0])
    south = np.array([0, -1.0, 0])
    tensor = np.outer(east, south)[None, :, :, None].astype(np.float32)
    rotated = rotate(tensor, np.array([90.0]), np.array([270.0]))[0, :, :, 0]
    assert rotated == pytest.approx(np.outer([0, 1, 0], [0, 0, 1]), abs=1e-6)
