import numpy as np
import pytest

from noisemon.science.geodesy import KM_PER_DEGREE, geodesics
from noisemon.simulate.world import (
    Anomaly,
    Medium,
    Site,
    SmoothCurve,
    Sources,
    coordinates,
    ring_of_sources,
    scattered_sites,
    transfer,
)

ON_THE_EQUATOR = [Site("XX.A", 0.0, 1.0), Site("XX.B", 0.0, 4.0)]
AT_THE_ORIGIN = Sources(np.zeros(1), np.zeros(1), np.ones(1), np.ones(1))
PERIODS_S = np.array([2.0, 10.0, 40.0])


def test_a_smooth_curve_is_half_way_at_its_knee():
    curve = SmoothCurve(slow=2, fast=4, knee_s=10)
    assert curve(np.array([0, 10, 1e9])) == pytest.approx([2, 3, 4])


def test_the_group_velocity_of_a_power_law_is_analytic():
    # If c is proportional to T^n, then U = c / (1 + n).
    medium = Medium(love=lambda period_s: 2 * period_s**0.25)
    expected_km_s = 2 * PERIODS_S**0.25 / 1.25
    assert medium.group_velocity("love", PERIODS_S) == pytest.approx(expected_km_s, rel=1e-5)


def test_faster_rock_scales_the_velocity_at_each_wavelength():
    before_km_s = Medium().phase_velocity("rayleigh", PERIODS_S)
    after_km_s = Medium(dvv=0.1).phase_velocity("rayleigh", PERIODS_S / 1.1)
    assert after_km_s == pytest.approx(1.1 * before_km_s)


def test_a_weak_anomaly_delays_paths_by_its_line_integral():
    medium = Medium(anomalies=(Anomaly(lat=0, lon=2, radius_km=30, change=-0.001),))
    lat = np.linspace(0, 1, 100)  # These are more paths than one batch takes.
    factor = medium.slowness_factor(lat, np.zeros(100), lat, np.full(100, 4.0))
    closest = np.exp(-0.5 * (lat * KM_PER_DEGREE / 30) ** 2)
    expected = 0.001 * closest * np.sqrt(2 * np.pi) * 30 / (4 * KM_PER_DEGREE)
    assert factor - 1 == pytest.approx(expected, rel=0.02)


def test_scattered_sites_are_numbered_and_keep_apart():
    sites = scattered_sites(9, 300, np.random.default_rng(0))
    lat, lon = coordinates(sites)
    apart_km = geodesics(lat[:, None], lon[:, None], lat, lon).distance_km[np.triu_indices(9, 1)]
    assert [site.station for site in sites[:2]] == ["XX.S01", "XX.S02"]
    assert apart_km.min() > 0.4 * 100
    assert apart_km.max() < 300 * np.sqrt(2)


def test_a_ring_is_strong_where_its_strength_says():
    ring = ring_of_sources(ON_THE_EQUATOR, lambda azimuth_deg: 1.0 * (azimuth_deg < 180), love=0.5)
    assert np.all(ring.lon[ring.rayleigh > 0] > 2.5)
    assert ring.rayleigh.sum() == pytest.approx(0.5)
    assert ring.love.sum() == pytest.approx(0.25)


def test_a_wave_is_delayed_spread_and_attenuated_between_two_sites():
    medium = Medium(rayleigh=lambda period_s: np.full_like(period_s, 3), attenuation_per_km=0.002)
    gains_at = transfer(ON_THE_EQUATOR, AT_THE_ORIGIN, medium, "rayleigh", horizontals=False)
    near, far = gains_at(1 / PERIODS_S)[..., 0].T
    between_km = geodesics(0, 1, 0, 4).distance_km
    delay = np.exp(-2j * np.pi * between_km / 3 / PERIODS_S)
    expected = np.sqrt(1 / 4) * np.exp(-0.002 * between_km) * delay
    assert far / near == pytest.approx(expected, rel=1e-5)


def test_love_motion_is_across_the_ray():
    gains_at = transfer(ON_THE_EQUATOR[:1], AT_THE_ORIGIN, Medium(), "love", horizontals=True)
    up_north_east = np.abs(gains_at(np.array([0.1]))).ravel()
    assert up_north_east == pytest.approx([0, 1, 0], abs=1e-6)
