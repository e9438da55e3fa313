import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.sources import fk
from noisemon.science.sources.gather import angle_between
from noisemon.science.sources.precursors import classify, early_arrivals, persistence
from noisemon.science.sources.reflections import Crust, search_moho
from tests.science.sources import fields

BAND, SHORT = (2.0, 30.0), (1.2, 5.0)
PLACES = fields.scattered(16, 300, seed=3)
DISTANCE_KM = np.abs(fields.baselines(PLACES))
EVEN = fields.plane_waves(PLACES)


def reflections(moho_km, amplitude):
    """By the mirror image of one station, beyond the critical angle."""
    spectra = 0
    for image_km in (2 * moho_km, 4 * moho_km):
        ray_km = np.abs(DISTANCE_KM + 1j * image_km)
        spectra += fields.on_both_sides(ray_km / 3.65, amplitude * (DISTANCE_KM / ray_km > 0.8))
    return spectra


def test_zhans_void_gives_a_precursor_and_the_full_ring_none():
    """Figure 14 of Zhan et al. (2010): 100 km between the stations, and a ring of 300 km."""
    pair, ring = np.array([50j, -50j]), 300 * fields.towards(fields.AROUND)
    lag_s = (np.abs(ring - pair[1]) - np.abs(ring - pair[0]))[None] / fields.SPEED
    kept = (fields.AROUND < 40) | (fields.AROUND > 50)
    full, void = (
        early_arrivals(
            fields.gather(pair, fields.pulses(lag_s, power / 720), 0.003).envelopes(BAND)
        )
        for power in (1.0, kept)
    )
    assert len(full) == 0 and len(void) == 1
    assert void.lag_s[0] > 0 and 40 <= void.off_axis_deg[0] <= 50 and not void.two_sided[0]


@pytest.mark.parametrize("noise", [0.001, 0.05])
def test_an_even_field_has_neither_precursors_nor_reflections(noise):
    gather = fields.gather(PLACES, EVEN, noise)
    assert len(early_arrivals(gather.envelopes(BAND))) == 0
    assert not search_moho(gather, SHORT, Crust()).detected


@pytest.mark.parametrize("moho_km", [24, 33, 41])
def test_the_moho_depth_is_found(moho_km):
    found = search_moho(fields.gather(PLACES, EVEN + reflections(moho_km, 0.012)), SHORT, Crust())
    assert found.detected
    assert found.moho_km == pytest.approx(moho_km, abs=2)
    assert found.vs_km_s == pytest.approx(3.65, abs=0.06)


def test_lg_and_point_sources_are_not_taken_for_sms():
    lg = fields.on_both_sides(DISTANCE_KM / 3.5, 0.03)
    for extra in (lg, fields.point_source(PLACES, 200 + 90j, 0.05)):
        assert not search_moho(fields.gather(PLACES, EVEN + extra), SHORT, Crust()).detected


def test_a_small_network_cannot_search_for_sms():
    with pytest.raises(NotEnoughDataError, match="needs 8 pairs"):
        search_moho(fields.gather(PLACES[:4], fields.plane_waves(PLACES[:4])), SHORT, Crust())


@pytest.mark.parametrize("kind", ["body wave", "precursor"])
def test_persistence_across_azimuths_tells_body_waves_from_precursors(kind):
    extra = (
        reflections(25, 0.05) if kind == "body wave" else fields.point_source(PLACES, 400j, 0.04)
    )
    envelopes = fields.gather(PLACES, EVEN + extra, 0.005).envelopes(SHORT)
    found = early_arrivals(envelopes)
    speeds = DISTANCE_KM[found.row] / np.abs(found.lag_s).clip(0.1)
    kinds = [
        classify(*x)[0]
        for x in zip(found.two_sided, persistence(envelopes, found), speeds, strict=True)
    ]
    assert len(kinds) > 30 and kinds.count(kind) > 0.65 * len(kinds)
    assert len(set(kinds) - {kind, "unclear"}) == 0


@pytest.mark.parametrize(("remote_first", "mine"), [(True, -60 + 70j), (False, -170 - 90j)])
def test_an_array_gives_a_precursors_direction_speed_and_place(remote_first, mine):
    places = np.roll(np.append(fields.scattered(8, 14, seed=1), -250 + 0j), remote_first)
    spectra = fields.plane_waves(places) + fields.point_source(places, mine, 0.03)
    gather = fields.gather(places, spectra, 0.005)
    (spread,) = fk.find_spreads(gather, 20)
    middle = fields.place_of(*spread.middle)
    farther_km = abs(mine - middle) - abs(mine + 250)
    beams = fk.sliding_fk(gather, spread, (2, 10), np.array([farther_km / fields.SPEED]))
    azimuth_deg = beams.azimuth_deg[0]
    assert angle_between(azimuth_deg, 90 - np.angle(mine - middle, deg=True)) < 3
    assert beams.speed_km_s[0] == pytest.approx(fields.SPEED, rel=0.05)
    *place, sigma_km = fk.locate_anomaly(
        gather, spread, azimuth_deg, beams.sigma_deg[0], farther_km
    )
    assert abs(fields.place_of(*place) - mine) < min(2 * sigma_km, 10)
    assert np.isnan(fk.locate_anomaly(gather, spread, 0.0, 2.0, 100.0)).all()


def test_a_line_of_stations_is_no_array():
    places = np.array([0, 3, 6, 9, 12, 200j])
    assert not list(fk.find_spreads(fields.gather(places, fields.plane_waves(places)), 20))


def test_speed_across_an_array_decides_the_kind():
    assert classify(True, 1.0, 4.0, speed_ratio=1.0, off_path_deg=40)[0] == "precursor"
    assert classify(False, 0.0, 4.0, speed_ratio=1.4, off_path_deg=2)[0] == "body wave"
