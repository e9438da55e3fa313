import numpy as np
import pytest

from noisemon.science.clock.layout import Layout
from noisemon.science.correlate import NINE_COMPONENTS
from noisemon.science.lag_windows import LagWindows
from noisemon.science.orientation import heading_errors, heading_votes

LAG_WINDOWS = LagWindows(
    rate_hz=1.0, max_lag_samples=150, bands_s=((5.0, 20.0),), velocity_km_s=(2.0, 4.0)
)


def all_pairs(stations):
    a, b = np.triu_indices(stations, 1)
    return Layout(stations, a, b, np.full(len(a), 180.0), np.ones(len(a)), LAG_WINDOWS)


def packet(time_s, phase):
    """A wave of 10 s period that passes at time zero. `phase` is np.cos or np.sin."""
    return np.exp(-((time_s / 20) ** 2)) * phase(2 * np.pi * time_s / 10)


def planted_correlations(layout, error_deg):
    """(pairs, 9, lags) of Rayleigh waves that take 60 s each way, at twisted stations."""
    # At the crest of a retrograde wave the ground moves backwards, so with the vertical as a
    # cosine, the motion along the path is minus a sine.
    time_s = np.abs(LAG_WINDOWS.lags_s) - 60
    vertical = packet(time_s, np.cos)
    along_path = -packet(time_s, np.sin)
    traces = np.zeros((len(layout.a), len(NINE_COMPONENTS), len(time_s)))
    traces[:, NINE_COMPONENTS.index("ZZ")] = vertical
    error_a = np.radians(error_deg)[layout.a, None]
    error_b = np.radians(error_deg)[layout.b, None]
    # R points from A to B at both. A sensor that is turned clockwise finds R towards its -T.
    traces[:, NINE_COMPONENTS.index("ZR")] = along_path * np.cos(error_b)
    traces[:, NINE_COMPONENTS.index("ZT")] = -along_path * np.sin(error_b)
    traces[:, NINE_COMPONENTS.index("RZ")] = -along_path * np.cos(error_a)
    traces[:, NINE_COMPONENTS.index("TZ")] = along_path * np.sin(error_a)
    return traces


def test_each_station_gets_its_own_twist_whatever_its_neighbours_have():
    layout = all_pairs(4)
    error_deg = [0, 20, -75, 150]
    traces = planted_correlations(layout, error_deg)
    # Sixteen like runs, summed and scaled to unit noise, are four times one.
    summed = 4 * heading_votes(layout, traces, traces[:, NINE_COMPONENTS.index("ZZ")])
    found = heading_errors(layout, summed)
    assert found.error_deg == pytest.approx(error_deg, abs=0.01)
    assert found.pairs.tolist() == [3, 3, 3, 3]


def test_votes_of_pure_noise_have_unit_variance_and_give_no_heading():
    layout = all_pairs(20)
    planted = planted_correlations(layout, np.zeros(20))
    noise = 1e-9 * np.random.default_rng(0).standard_normal(planted.shape)
    found = heading_votes(layout, noise, planted[:, NINE_COMPONENTS.index("ZZ")])
    assert found.real.std() == pytest.approx(1, abs=0.1)
    assert found.imag.std() == pytest.approx(1, abs=0.1)
    assert np.isnan(heading_errors(layout, found).error_deg).all()


def test_a_pair_without_data_casts_no_vote():
    layout = all_pairs(2)
    planted = planted_correlations(layout, [0, 0])
    assert np.all(
        heading_votes(layout, np.zeros_like(planted), planted[:, NINE_COMPONENTS.index("ZZ")]) == 0
    )


def test_four_perfect_pairs_halve_the_five_degrees_of_one():
    found = heading_errors(all_pairs(5), np.full((10, 2), 1e4 + 0j))
    assert found.sigma_deg == pytest.approx(2.5, rel=1e-3)


def test_votes_either_side_of_south_average_to_south_with_a_wider_sigma():
    summed = np.full((3, 2), 1e4 + 0j)
    summed[:2, 0] *= np.exp(1j * np.radians([160, -160]))
    found = heading_errors(all_pairs(3), summed)
    assert abs(found.error_deg[0]) == pytest.approx(180)
    assert found.sigma_deg[0] == pytest.approx(20 / np.sqrt(2), rel=0.03)
