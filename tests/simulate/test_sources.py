import numpy as np
import pytest

from noisemon.science.geodesy import geodesics
from noisemon.simulate.field import noise_field
from noisemon.simulate.sources import (
    Moho,
    disc_of_sources,
    lobe,
    void,
    with_point_source,
    with_reflections,
)
from noisemon.simulate.world import Medium, Site, ring_of_sources

SITES = [Site("XX.A", 0.0, -0.4), Site("XX.B", 0.0, 0.4)]


def test_a_lobe_falls_as_a_gaussian_on_both_sides_of_north():
    strength = lobe(azimuth_deg=355, width_deg=10, excess=4)(np.array([355, 5, 345, 175]))
    one_width_off = 1 + 4 * np.exp(-0.5)
    assert strength == pytest.approx([5, one_width_off, one_width_off, 1], rel=0.01)


def test_a_void_runs_clockwise_through_north():
    assert void(350, 20)(np.array([340, 355, 10, 30])).tolist() == [1, 0, 0, 1]


def test_a_point_source_of_unit_power_doubles_a_ring():
    sources = with_point_source(ring_of_sources(SITES), lat=1, lon=2, rayleigh=1)
    assert (sources.lat[-1], sources.lon[-1], sources.love[-1]) == (1, 2, 0)
    assert sources.rayleigh.sum() == pytest.approx(2)


def test_a_disc_is_evenly_filled():
    disc = disc_of_sources(SITES, attenuation_per_km=0.01, count=1000)
    radius_km = geodesics(0, 0, disc.lat, disc.lon).distance_km
    assert np.mean(radius_km < radius_km.max() / 2) == pytest.approx(1 / 4, abs=0.01)
    assert np.mean(disc.lon > 0) == pytest.approx(1 / 2, abs=0.01)
    assert disc.rayleigh.sum() == pytest.approx(1)


def test_sms_and_its_multiple_arrive_at_the_times_of_their_rays():
    spectrum = Moho(depth_km=30).spectrum(np.fft.rfftfreq(4096, 1 / 20), np.array([50.0]))
    correlation = np.abs(np.fft.irfft(spectrum[:, 0]))
    lag_s = np.arange(4096) / 20
    for bounces in (1, 2):
        expected_s = np.hypot(50, 2 * bounces * 30) / 3.6
        nearby = np.abs(lag_s - expected_s) < 5
        assert lag_s[np.argmax(correlation * nearby)] == pytest.approx(expected_s, abs=0.05)


def test_reflections_add_their_coherency_between_sites_and_no_power():
    def cross_spectra(field):
        return field.mixing @ field.mixing.conj().transpose(0, 2, 1)

    sources = ring_of_sources(SITES, count=12)
    plain = noise_field(SITES, sources, Medium(), 2, (2, 30), rms_m_s=1, frame=256)
    moho = Moho(depth_km=30)
    added = cross_spectra(with_reflections(plain, SITES, 2, moho)) - cross_spectra(plain)
    in_band = slice(10, 60)
    power = cross_spectra(plain)[in_band, 0, 0].real
    distance_km = geodesics(0, -0.4, 0, [0.4]).distance_km
    expected = moho.spectrum(np.fft.rfftfreq(256, 1 / 2)[in_band], distance_km)[:, 0]
    assert added[in_band, 0, 1] / power == pytest.approx(expected, abs=1e-4)
    assert added[in_band, 0, 0] / power == pytest.approx(0, abs=1e-4)
