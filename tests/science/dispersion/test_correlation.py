import numpy as np

from noisemon.science.dispersion.correlation import Correlation


def test_a_short_path_is_searched_only_up_to_twice_its_slowest_travel_time():
    path = Correlation(np.zeros((2, 100)), 1, 15, (4, 50), velocity_limits_km_s=(1.5, 5))
    assert path.travel_window_s == (3, 10)
    assert path.searched_band_s == (4, 20)
