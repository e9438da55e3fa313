import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import angle_between_deg
from noisemon.science.correlate import correlate
from noisemon.science.sources.direction import AZIMUTHS_DEG, noise_direction
from noisemon.science.sources.gather import Gather
from tests.science.sources import fields

BAND_S = (2.0, 20.0)
PLACES = fields.scattered(12, 220)


def direction_of(spectra, places=PLACES, noise=0.02):
    return noise_direction(fields.gather(places, spectra, noise).envelopes(BAND_S))


def recorded_plane_wave(azimuth_deg):
    """The gather of white noise that crosses the network, with as much local noise."""
    samples = 20_000
    margin = 500
    rng = np.random.default_rng(1)
    wave = rng.standard_normal(samples + 2 * margin)
    angle_rad = np.radians(azimuth_deg)
    towards_source_km = PLACES.real * np.sin(angle_rad) + PLACES.imag * np.cos(angle_rad)
    starts = margin + np.rint(towards_source_km / fields.SPEED_KM_S * fields.RATE_HZ).astype(int)
    series = np.array([wave[start : start + samples] for start in starts])
    series += rng.standard_normal(series.shape)
    a, b = fields.all_pairs(PLACES)
    traces = correlate(series[:, None].astype(np.float32), a, b, fields.MAX_LAG)[:, 0, 0]
    return Gather.of(traces, fields.RATE_HZ, fields.degrees_of(PLACES), (a, b))


@pytest.mark.parametrize("azimuth_deg", [0, 65, 140, 270])
def test_a_plane_wave_built_in_time_comes_from_its_azimuth(azimuth_deg):
    found = noise_direction(recorded_plane_wave(azimuth_deg).envelopes(BAND_S))
    assert angle_between_deg(found.azimuth_deg, azimuth_deg) <= 4
    assert angle_between_deg(AZIMUTHS_DEG[found.strength.argmax()], azimuth_deg) <= 5


def test_strength_follows_the_planted_curve_whatever_the_units():
    planted = fields.lobe(300, 0.6)
    spectra = fields.plane_waves(PLACES, planted)
    found = direction_of(spectra)
    assert angle_between_deg(found.azimuth_deg, 300) <= 4
    assert angle_between_deg(found.azimuth_deg, 300) < 2 * found.sigma_deg < 15
    assert found.strength / found.mean_strength == pytest.approx(planted(AZIMUTHS_DEG), abs=0.1)
    tiny = direction_of(1e-18 * spectra, noise=2e-20)
    assert tiny.azimuth_deg == pytest.approx(found.azimuth_deg, abs=1)


def test_station_gains_do_not_turn_the_direction():
    gains = np.random.default_rng(2).uniform(0.5, 1.5, len(PLACES))
    a, b = fields.all_pairs(PLACES)
    spectra = fields.plane_waves(PLACES, fields.lobe(40, 0.6)) * (gains[a] * gains[b])[:, None]
    assert angle_between_deg(direction_of(spectra).azimuth_deg, 40) < 15


def test_an_even_field_has_no_direction():
    found = direction_of(fields.plane_waves(PLACES))
    assert np.isnan(found.azimuth_deg)
    assert found.reason
    assert found.contrast < 1.1


def test_a_right_triangle_leaves_a_gap_of_a_right_angle():
    envelopes = fields.drawn_envelopes(np.array([0, 100, 100j]), [(1.0, 1), (1.0, -1)])
    assert noise_direction(envelopes).gap_deg == pytest.approx(90, abs=0.1)


def test_pure_noise_and_one_pair_get_reasons():
    with pytest.raises(NotEnoughDataError, match="show a surface wave"):
        direction_of(np.zeros((len(fields.baselines(PLACES)), len(fields.FREQUENCY_HZ))))
    with pytest.raises(NotEnoughDataError, match="needs 3 pairs"):
        direction_of(fields.plane_waves(PLACES[:2]), PLACES[:2])
