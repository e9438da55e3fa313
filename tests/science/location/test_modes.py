import sys

import numpy as np
import pytest

from noisemon.science.location import Point, UnlocatedError
from noisemon.science.location.mechanism import double_couple, from_spherical
from noisemon.science.location.modes import fundamental_mode
from noisemon.science.location.solution import heading
from noisemon.simulate.earthquake import Earthquake
from noisemon.simulate.world import Medium, Site

POISSON = [(10, 3 * 3**0.5, 3, 2.7), (0, 3 * 3**0.5, 3.0001, 2.7)]


def test_tensors_follow_aki_and_richards():
    assert double_couple(0, 45, 90) == pytest.approx(np.diag([0, -1, 1]), abs=1e-12)
    assert double_couple(0, 90, 0)[0, 1] == pytest.approx(1)
    assert double_couple(0, 90, 90)[1, 2] == pytest.approx(-1)


def test_a_spherical_tensor_gives_the_fault_that_obspy_finds_in_it():
    from obspy.imaging.beachball import MomentTensor, mt2plane

    parts = [1.73, -0.281, -1.45, 2.12, 4.55, -0.657]
    plane = mt2plane(MomentTensor(*parts, 0))
    fault = double_couple(plane.strike, plane.dip, plane.rake)
    assert from_spherical(*parts) == pytest.approx(fault, abs=0.02)


def test_the_rayleigh_wave_of_a_poisson_half_space():
    pytest.importorskip("disba")
    mode = fundamental_mode(POISSON, "rayleigh", 4, (5, 30))
    depth = 2 * np.pi * mode.frequency_hz / mode.phase_km_s * 4.01
    fast, slow = np.exp(-0.8475 * depth), np.exp(-0.3933 * depth)
    assert mode.phase_km_s == pytest.approx(0.9194 * 3, rel=1e-3)
    assert mode.motion[:, 0] == pytest.approx(1j * (fast - 0.5773 * slow) / 0.6204, abs=2e-3)
    assert mode.motion[:, 2] == pytest.approx((0.8475 * fast - 1.4679 * slow) / 0.6204, abs=2e-3)


def test_the_source_phase_is_that_of_force_couples():
    pytest.importorskip("disba")
    centre, fault, azimuths = Point(0, 0), (25, 60, 50), np.arange(10, 360, 50)
    sites = [Site("XX.A", *centre.moved(*300 * heading(azimuth))) for azimuth in azimuths]
    medium = Medium(rayleigh=lambda period_s: 0 * period_s + 0.9194 * 3)
    faulted, even = (
        np.fft.rfft(Earthquake(0, *centre, 4, each).motion(sites, medium, 1, (5, 30), 600))[:, 0]
        for each in (fault, None)
    )
    bins, mode = np.array([25, 50, 100]), fundamental_mode(POISSON, "rayleigh", 4, (5, 30))
    ours = [mode.excitation(double_couple(*fault), azimuth, bins / 600) for azimuth in azimuths]
    assert np.abs(np.angle(faulted[:, bins] / even[:, bins] / ours)).max() < 0.05


def test_without_disba_the_reason_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "disba", None)
    with pytest.raises(UnlocatedError, match=r"noisemon\[shear\]"):
        fundamental_mode(POISSON, "love", 4, (5, 30))
