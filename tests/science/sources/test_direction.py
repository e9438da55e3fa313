import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.correlate import correlate
from noisemon.science.sources.direction import AZIMUTHS_DEG, measure_sides, noise_direction
from noisemon.science.sources.gather import Gather, angle_between
from noisemon.science.sources.migration import grid_around, migrate
from tests.science.sources import fields

BAND = 2.0, 20.0
PLACES = fields.scattered(12, 220)


def cosine(azimuth_deg):
    return lambda each: 1 + 0.6 * np.cos(np.radians(each - azimuth_deg))


def direction_of(spectra, places=PLACES):
    return noise_direction(fields.gather(places, spectra).envelopes(BAND))


@pytest.mark.parametrize("azimuth_deg", [0, 65, 140, 270])
def test_a_plane_wave_built_in_time_comes_from_its_azimuth(azimuth_deg):
    rng, angle = np.random.default_rng(1), np.radians(azimuth_deg)
    upwind_km = PLACES.real * np.sin(angle) + PLACES.imag * np.cos(angle)
    wave = rng.standard_normal(21000)
    ahead = np.rint(upwind_km / 3.0 * fields.RATE_HZ).astype(int)
    series = np.array([wave[500 + k : 20500 + k] for k in ahead]) + rng.standard_normal((12, 20000))
    a, b = np.triu_indices(12, 1)
    traces = correlate(series[:, None].astype(np.float32), a, b, 400)[:, 0, 0]
    places = PLACES.imag / fields.KM_NORTH, PLACES.real / fields.KM_EAST
    found = noise_direction(Gather.of(traces, fields.RATE_HZ, places, (a, b)).envelopes(BAND))
    assert angle_between(found.azimuth_deg, azimuth_deg) < 10
    assert angle_between(AZIMUTHS_DEG[found.strength.argmax()], azimuth_deg) <= 10


def test_strength_follows_the_planted_curve_whatever_the_units():
    found = direction_of(fields.plane_waves(PLACES, cosine(300)))
    assert angle_between(found.azimuth_deg, 300) < 2 * found.sigma_deg < 15
    assert found.strength / found.mean_strength == pytest.approx(cosine(300)(AZIMUTHS_DEG), abs=0.1)
    tiny = fields.gather(PLACES, 1e-18 * fields.plane_waves(PLACES, cosine(300)), noise=2e-20)
    assert noise_direction(tiny.envelopes(BAND)).azimuth_deg == pytest.approx(
        found.azimuth_deg, abs=1
    )


def test_station_gains_do_not_turn_the_direction():
    gains, (a, b) = np.random.default_rng(2).uniform(0.5, 1.5, 12), np.triu_indices(12, 1)
    spectra = fields.plane_waves(PLACES, cosine(40)) * (gains[a] * gains[b])[:, None]
    assert angle_between(direction_of(spectra).azimuth_deg, 40) < 15


def test_spreading_is_corrected():
    gather = fields.gather(PLACES, fields.plane_waves(PLACES))
    sides, far = measure_sides(gather.envelopes(BAND)), gather.distance_km > 150
    near = sides.resolved & (gather.distance_km < 75)
    assert sides.causal[far].mean() == pytest.approx(sides.causal[near].mean(), rel=0.1)


def test_an_even_field_has_no_direction():
    found = direction_of(fields.plane_waves(PLACES))
    assert np.isnan(found.azimuth_deg) and found.reason and found.contrast < 1.1


def test_pure_noise_and_one_pair_get_reasons():
    with pytest.raises(NotEnoughDataError, match="show a surface wave"):
        direction_of(0 * fields.plane_waves(PLACES))
    with pytest.raises(NotEnoughDataError, match="needs 3 pairs"):
        direction_of(fields.plane_waves(PLACES[:2]), PLACES[:2])


@pytest.mark.parametrize("source", [20 + 30j, -120 + 60j, 40 - 150j])
def test_migration_puts_a_point_source_within_a_cell(source):
    spectra = fields.plane_waves(PLACES) + fields.point_source(PLACES, source, 0.2)
    envelopes = fields.gather(PLACES, spectra).envelopes(BAND)
    found = migrate(envelopes, grid_around(envelopes))
    assert abs(fields.place_of(*found.peak) - source) < found.grid.cell_km < 15


def test_a_map_shows_distant_sources_and_not_the_pairs_azimuths():
    places = PLACES.real + 0.6j * PLACES.imag
    for strength in (np.ones_like, lambda each: 1 + 0.6 * np.cos(np.radians(2 * (each - 10)))):
        envelopes = fields.gather(places, fields.plane_waves(places, strength)).envelopes(BAND)
        found = migrate(envelopes, grid_around(envelopes))
        if strength is np.ones_like:
            assert np.ptp(found.strength) < 0.25
    assert angle_between(90 - np.angle(fields.place_of(*found.peak), deg=True), 10, 180) < 25


def test_a_map_needs_four_stations():
    envelopes = fields.gather(PLACES[:3], fields.plane_waves(PLACES[:3])).envelopes(BAND)
    with pytest.raises(NotEnoughDataError, match="4 stations"):
        migrate(envelopes, grid_around(envelopes))
