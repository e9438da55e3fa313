"""The simulator against analytic answers, without any of the analysis."""

import numpy as np
import pytest
from scipy import signal, special

from noisemon.science.geodesy import geodesics
from noisemon.simulate.network import Network
from noisemon.simulate.world import Medium, Site, Sources

SITES = [Site("XX.A", 0.0, 0.0), Site("XX.B", 0.0, 0.6)]
DISTANCE_KM = float(geodesics(0, 0, 0, 0.6).distance_km)
FROM_THE_WEST = Sources(np.array([0.0]), np.array([-20.0]), np.ones(1), np.zeros(1))


def test_a_wave_from_the_west_reaches_the_eastern_station_later():
    medium = Medium(rayleigh=lambda period_s: np.full_like(period_s, 3.0))
    (a,), (b,) = Network(SITES, medium, FROM_THE_WEST, local_noise=0.01).motion(2)
    matches = [a[:-100] @ b[k : k - 100].astype(float) for k in range(100)]
    assert np.argmax(matches) / 2 == pytest.approx(DISTANCE_KM / 3, abs=0.25)


def test_rayleigh_motion_is_retrograde():
    network = Network(SITES, sources=FROM_THE_WEST, horizontals=True, local_noise=0.01)
    up, north, east = network.motion(2)[0].astype(float)
    assert np.corrcoef(up, np.gradient(east))[0, 1] < -0.8  # at the top it moves backwards
    assert north.std() < 0.2 * east.std()


@pytest.mark.parametrize("component", [0, 1])
def test_an_even_field_has_akis_coherency(component):
    network = Network(SITES, horizontals=True, local_noise=0)
    a, b = network.motion(100)[:, component].astype(float)
    frequency, cross = signal.csd(a, b, fs=2, nperseg=1024)
    band = (frequency > 0.04) & (frequency < 0.3)
    measured = (cross.real / signal.welch(a, fs=2, nperseg=1024)[1])[band]
    x, y = (
        2 * np.pi * frequency[band] * DISTANCE_KM / curve(1 / frequency[band])
        for curve in (network.medium.rayleigh, network.medium.love)
    )
    across = 0.64 * (special.j0(x) + special.jv(2, x)) + 0.6 * (special.j0(y) - special.jv(2, y))
    expected = across / 1.24 if component else special.j0(x)
    assert np.abs(measured - expected).mean() < 0.035
