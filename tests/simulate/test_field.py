"""The noise against analytic answers, without any of the analysis."""

import numpy as np
import pytest
from scipy import signal, special

from noisemon.science.geodesy import geodesics
from noisemon.simulate.field import noise_field
from noisemon.simulate.network import Network
from noisemon.simulate.world import Medium, Site, Sources, ring_of_sources

SITES = [Site("XX.A", 0.0, 0.0), Site("XX.B", 0.0, 0.6)]
DISTANCE_KM = float(geodesics(0, 0, 0, 0.6).distance_km)
FROM_THE_WEST = Sources(np.array([0.0]), np.array([-20.0]), np.ones(1), np.zeros(1))
RATE_HZ = 2


def test_a_wave_from_the_west_reaches_the_eastern_station_later():
    medium = Medium(rayleigh=lambda period_s: np.full_like(period_s, 3.0))
    network = Network(SITES, medium, FROM_THE_WEST, local_noise=0.01)
    west, east = network.motion(2)[:, 0].astype(float)
    matches = [west[:-100] @ east[lag : lag - 100] for lag in range(100)]
    assert np.argmax(matches) / RATE_HZ == pytest.approx(DISTANCE_KM / 3, abs=0.25)


def test_rayleigh_motion_is_retrograde():
    network = Network(SITES, sources=FROM_THE_WEST, horizontals=True, local_noise=0.01)
    up, north, east = network.motion(2)[0].astype(float)
    assert np.corrcoef(up, np.gradient(east))[0, 1] < -0.8  # At the top it moves backwards.
    assert north.std() < 0.2 * east.std()


@pytest.fixture(scope="module")
def even_motion():
    return Network(SITES, horizontals=True, local_noise=0).motion(100)


def coherency(first, second):
    """The frequencies from 0.04 to 0.3 Hz, and the real coherency of two traces at them."""
    frequency_hz, cross = signal.csd(first, second, fs=RATE_HZ, nperseg=1024)
    _, power = signal.welch(first, fs=RATE_HZ, nperseg=1024)
    in_band = (frequency_hz > 0.04) & (frequency_hz < 0.3)
    return frequency_hz[in_band], cross.real[in_band] / power[in_band]


def path_phase_rad(frequency_hz, curve):
    return 2 * np.pi * frequency_hz * DISTANCE_KM / curve(1 / frequency_hz)


def test_an_even_field_has_akis_coherency_on_the_vertical(even_motion):
    frequency_hz, measured = coherency(*even_motion[:, 0].astype(float))
    expected = special.j0(path_phase_rad(frequency_hz, Medium().rayleigh))
    assert np.abs(measured - expected).mean() < 0.035


def test_an_even_field_has_akis_coherency_across_the_path(even_motion):
    frequency_hz, measured = coherency(*even_motion[:, 1].astype(float))
    rayleigh_rad = path_phase_rad(frequency_hz, Medium().rayleigh)
    love_rad = path_phase_rad(frequency_hz, Medium().love)
    rayleigh = special.j0(rayleigh_rad) + special.jv(2, rayleigh_rad)
    love = special.j0(love_rad) - special.jv(2, love_rad)
    # The horizontal powers are the square of the ellipticity, and the ring's share of Love waves.
    expected = (0.64 * rayleigh + 0.6 * love) / (0.64 + 0.6)
    assert np.abs(measured - expected).mean() < 0.035


def test_the_ring_and_the_local_noise_add_their_powers_evenly_through_a_frame():
    sources = ring_of_sources(SITES, count=12)
    field = noise_field(
        SITES, sources, Medium(), RATE_HZ, (2, 30), local_noise=3, rms_m_s=1, frame=512
    )
    motion = field.draw(512 * 200, np.random.default_rng(0))
    rms_by_eighth_of_frame = motion.reshape(-1, 8, 64).std(axis=(0, 2))
    assert rms_by_eighth_of_frame == pytest.approx(np.sqrt(1 + 3), rel=0.05)
