import numpy as np
import pytest

from noisemon.science.sources.slowness import (
    WindowSpectra,
    peak_slowness_s_km,
    semblance_maps,
    slowness_axis_s_km,
)

AXIS_S_KM = slowness_axis_s_km(slowest_km_s=2.0)


def test_a_plane_wave_has_full_semblance_at_the_slowness_that_points_to_its_source():
    offsets_km = np.array([[0, 0], [4, 0], [0, 5], [-3, -2]])
    frequency_hz = np.array([0.1, 0.2])
    # The wave comes from the north-west, so the members on that side have it early.
    delay_s = -offsets_km @ [-0.2, 0.1]
    values = np.exp(-2j * np.pi * frequency_hz[:, None] * delay_s)
    spectra = WindowSpectra(frequency_hz, values[..., None])
    (semblance,) = semblance_maps(spectra, offsets_km, AXIS_S_KM)
    assert semblance.max() == pytest.approx(1)
    assert peak_slowness_s_km(semblance, AXIS_S_KM) == pytest.approx((-0.2, 0.1), abs=1e-4)


def test_a_peak_is_placed_between_the_grid_points():
    paraboloid = -((AXIS_S_KM[:, None] - 0.123) ** 2) - (AXIS_S_KM + 0.321) ** 2
    assert peak_slowness_s_km(paraboloid, AXIS_S_KM) == pytest.approx((0.123, -0.321))


def test_a_peak_beyond_the_grid_stays_on_its_edge():
    paraboloid = -((AXIS_S_KM[:, None] - 0.9) ** 2) - AXIS_S_KM**2
    assert peak_slowness_s_km(paraboloid, AXIS_S_KM) == pytest.approx((0.5, 0))
