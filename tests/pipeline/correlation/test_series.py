"""The signs of lags and of rotated components."""

import numpy as np
import pytest
from obspy.geodetics import gps2dist_azimuth

from noisemon.simulate.network import Network
from noisemon.simulate.world import Site, Sources
from tests.pipeline.correlation.recordings import NINE_COMPONENTS, SIGNAL, ZERO_LAG, stacks
from tests.waves import channel, describe, peak_lag, save

FAR_NORTH = {
    "A": Site("XX.A", 70.0, 0.0),
    "B": Site("XX.B", 70.5, 13.0),
    "C": Site("XX.C", 74.2, 5.0),
}


def stack_of_a_wave(folder, reached_first, reached_later):
    describe(folder, "XX.A..MHZ", "XX.B..MHZ")
    save(folder, SIGNAL.trace(reached_first), SIGNAL.trace(reached_later, delay_s=2))
    return stacks(folder)["XX.A_XX.B.ZZ"]


def test_positive_lag_is_from_a_to_b_and_swapped_names_mirror_it(tmp_path):
    forward = stack_of_a_wave(tmp_path / "forward", "XX.A..MHZ", "XX.B..MHZ")
    backward = stack_of_a_wave(tmp_path / "backward", "XX.B..MHZ", "XX.A..MHZ")
    assert peak_lag(forward) == pytest.approx(2, abs=1e-3)
    assert forward.data == pytest.approx(backward.data[::-1], abs=1e-6)
    header = forward.stats.sac
    assert (header.b, header.evlo, header.stlo) == pytest.approx((-60, 0, 0.1))


@pytest.mark.parametrize("pair", ["AB", "AC", "BC"])
def test_pure_rayleigh_waves_far_north_have_no_transverse_part(tmp_path, pair):
    a, b = (FAR_NORTH[letter] for letter in pair)
    # The source lies a kilometre behind A, on the great circle to B.
    _, azimuth_deg, _ = gps2dist_azimuth(a.lat, a.lon, b.lat, b.lon)
    behind_rad = np.radians(azimuth_deg + 180)
    lat = a.lat + 0.01 * np.cos(behind_rad)
    lon = a.lon + 0.01 * np.sin(behind_rad) / np.cos(np.radians(a.lat))
    source = Sources(np.array([lat]), np.array([lon]), np.ones(1), np.zeros(1))
    network = Network([a, b], sources=source, horizontals=True, local_noise=0)
    network.write(tmp_path, network.motion(2))
    found = stacks(tmp_path, NINE_COMPONENTS, "profiles.main.max_lag_s=300")
    peaks = {name[-2:]: np.abs(trace.data).max() for name, trace in found.items()}
    assert max(peaks["TT"], peaks["RT"], peaks["TR"]) < 0.02 * peaks["RR"]


def test_stations_at_one_site_have_like_horizontals(tmp_path):
    names = [f"XX.{station}..MH{letter}" for station in "AB" for letter in "ZNE"]
    describe(tmp_path, *(channel(name, longitude=0.0) for name in names))
    # The long delays make the three components unlike each other.
    save(tmp_path, *(SIGNAL.trace(name, delay_s=100 * ord(name[-1])) for name in names))
    assert stacks(tmp_path, NINE_COMPONENTS)["XX.A_XX.B.RR"].data[ZERO_LAG] > 0.9
