import numpy as np
import pytest

from noisemon.simulate.radiation import Radiation, rayleigh_motion, slip_and_normal

AZIMUTH_RAD = np.radians(np.arange(0, 360, 15))


def test_the_hanging_wall_of_a_thrust_that_strikes_north_moves_up_and_west():
    slip, normal = slip_and_normal((0, 30, 90))
    assert slip == pytest.approx([-np.sqrt(3) / 2, 0, 1 / 2])
    assert normal == pytest.approx([1 / 2, 0, np.sqrt(3) / 2])


@pytest.mark.parametrize(("wave", "lobes"), [("rayleigh", np.sin), ("love", np.cos)])
def test_a_strike_slip_fault_has_four_lobes(wave, lobes):
    radiation = Radiation(wave, depth_km=1, azimuth_rad=AZIMUTH_RAD, wavenumber=np.array(0.2))
    amplitude = np.abs(radiation.of_fault((0, 90, 0)))
    assert amplitude / amplitude.max() == pytest.approx(np.abs(lobes(2 * AZIMUTH_RAD)), abs=1e-4)


def test_rayleigh_motion_has_the_ellipticity_and_the_node_of_a_poisson_solid():
    depth_wavelengths = np.array([0, 0.19, 0.195])
    radial, vertical = rayleigh_motion(2 * np.pi * depth_wavelengths)
    assert vertical[0] == pytest.approx(1)
    assert radial[0] == pytest.approx(0.681, abs=0.001)
    assert radial[1] > 0 > radial[2]
