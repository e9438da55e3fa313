import sys

import numpy as np
import pytest

from noisemon.science.geodesy import heading
from noisemon.science.location import Point, UnlocatedError
from noisemon.science.location.mechanism import double_couple
from noisemon.science.location.modes import Mode, fundamental_mode
from noisemon.simulate.earthquake import Earthquake
from noisemon.simulate.world import Medium, Site

POISSON = [(10, 3 * 3**0.5, 3, 2.7), (0, 3 * 3**0.5, 3.0001, 2.7)]
RAYLEIGH_KM_S = 0.9194 * 3
DEPTH_KM = 4
BAND_S = (5, 30)


@pytest.fixture(scope="module")
def mode():
    pytest.importorskip("disba")
    return fundamental_mode(POISSON, "rayleigh", DEPTH_KM, BAND_S)


def test_the_rayleigh_wave_of_a_poisson_half_space(mode):
    wavenumber = 2 * np.pi * mode.frequency_hz / mode.phase_km_s
    middle_of_source_km = DEPTH_KM + 0.01
    p_part = np.exp(-0.8475 * wavenumber * middle_of_source_km)
    s_part = np.exp(-0.3933 * wavenumber * middle_of_source_km)
    radial = 1j * (p_part - 0.5773 * s_part) / 0.6204
    downward = (0.8475 * p_part - 1.4679 * s_part) / 0.6204
    assert mode.phase_km_s == pytest.approx(RAYLEIGH_KM_S, rel=1e-3)
    assert mode.motion[:, 0] == pytest.approx(radial, abs=2e-3)
    assert mode.motion[:, 2] == pytest.approx(downward, abs=2e-3)


def test_the_source_phase_is_that_of_force_couples(mode):
    centre = Point(0, 0)
    fault_deg = (25, 60, 50)
    azimuths_deg = np.arange(10, 360, 50)
    sites = [Site("XX.A", *centre.moved(*(300 * heading(each)))) for each in azimuths_deg]
    medium = Medium(rayleigh=lambda period_s: np.full(np.shape(period_s), RAYLEIGH_KM_S))
    samples = 600  # at 1 Hz
    bins = np.array([25, 50, 100])

    def vertical_spectra(fault):
        motion = Earthquake(0, *centre, DEPTH_KM, fault).motion(sites, medium, 1, BAND_S, samples)
        return np.fft.rfft(motion)[:, 0, bins]

    simulated = vertical_spectra(fault_deg) / vertical_spectra(None)
    tensor = double_couple(*fault_deg)
    excited = [mode.excitation(tensor, each, bins / samples) for each in azimuths_deg]
    assert np.abs(np.angle(simulated / excited)).max() < 0.05


def test_the_group_slowness_is_the_derivative_of_the_wavenumber():
    frequency_hz = np.linspace(0.05, 0.25, 21)
    no_motion = np.zeros((21, 3))
    dispersive = Mode(frequency_hz, 1 / (0.25 + 0.5 * frequency_hz), no_motion, no_motion)
    assert dispersive.slowness_s_km(0.1) == pytest.approx(0.30)
    assert dispersive.group_slowness_s_km(0.1) == pytest.approx(0.35)


def test_without_disba_the_reason_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "disba", None)
    with pytest.raises(UnlocatedError, match=r"noisemon\[shear\]"):
        fundamental_mode(POISSON, "love", DEPTH_KM, BAND_S)
