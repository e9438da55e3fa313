import numpy as np
import pytest

from noisemon.science.sources.precursors import (
    classify,
    early_arrivals,
    persistence,
    prominence,
)
from tests.science.sources import fields

BROAD_BAND_S = (2.0, 30.0)
SHORT_BAND_S = (1.2, 5.0)
PLACES = fields.scattered(16, 300, seed=3)
ONE_PAIR = np.array([0, 150])


@pytest.fixture(scope="module")
def even_field():
    return fields.plane_waves(PLACES)


def arrivals_from_zhans_ring(power):
    """Figure 14 of Zhan et al. (2010): 100 km between the stations, and a ring of 300 km."""
    pair = np.array([50j, -50j])
    ring = 300 * fields.towards(fields.AROUND_DEG)
    lag_s = (np.abs(ring - pair[1]) - np.abs(ring - pair[0])) / fields.SPEED_KM_S
    spectra = fields.pulses(lag_s[None], power / len(ring))
    return early_arrivals(fields.gather(pair, spectra, 0.003).envelopes(BROAD_BAND_S))


def test_zhans_void_gives_a_precursor_and_the_full_ring_none():
    assert len(arrivals_from_zhans_ring(1.0)) == 0
    void = arrivals_from_zhans_ring((fields.AROUND_DEG < 40) | (fields.AROUND_DEG > 50))
    assert len(void) == 1
    assert void.lag_s[0] > 0
    assert 40 <= void.off_axis_deg[0] <= 50
    assert not void.two_sided[0]


@pytest.mark.parametrize("noise", [0.001, 0.05])
def test_an_even_field_has_no_precursors(even_field, noise):
    gather = fields.gather(PLACES, even_field, noise)
    assert len(early_arrivals(gather.envelopes(BROAD_BAND_S))) == 0


def test_an_arrival_at_half_the_travel_time_is_sixty_degrees_off_the_axis():
    found = early_arrivals(fields.drawn_envelopes(ONE_PAIR, [(1.0, 1), (0.3, -0.5)]))
    assert found.lag_s == pytest.approx([-25], abs=0.1)
    assert found.ratio == pytest.approx([0.3], abs=0.01)
    assert found.off_axis_deg == pytest.approx([60], abs=0.5)


def test_matching_arrivals_are_two_sided_but_one_at_zero_lag_is_single():
    both = early_arrivals(fields.drawn_envelopes(ONE_PAIR, [(1.0, 1), (0.3, 0.5), (0.2, -0.5)]))
    assert both.two_sided.tolist() == [True, True]
    central = early_arrivals(fields.drawn_envelopes(ONE_PAIR, [(1.0, 1), (0.3, 0)]))
    assert central.two_sided.tolist() == [False]


def test_a_rising_front_has_no_prominence():
    found = prominence(np.array([[0, 3, 1, 2, 5, 0]]), np.arange(6), until_s=np.array([4]))
    assert found.tolist() == [[0, 2, 0, 0, 0, 0]]


@pytest.mark.parametrize("kind", ["body wave", "precursor"])
def test_persistence_across_azimuths_tells_body_waves_from_precursors(even_field, kind):
    if kind == "body wave":
        planted = fields.moho_reflections(PLACES, 25, 0.05)
    else:
        planted = fields.point_source(PLACES, 400j, 0.04)
    envelopes = fields.gather(PLACES, even_field + planted, 0.005).envelopes(SHORT_BAND_S)
    found = early_arrivals(envelopes)
    apparent_km_s = envelopes.gather.distance_km[found.row] / np.abs(found.lag_s).clip(0.1)
    evidence = zip(found.two_sided, persistence(envelopes, found), apparent_km_s, strict=True)
    kinds = [classify(*each).kind for each in evidence]
    assert len(kinds) > 30
    assert kinds.count(kind) > 0.65 * len(kinds)
    assert set(kinds) <= {kind, "unclear"}


def test_a_pair_without_peers_has_no_persistence():
    envelopes = fields.drawn_envelopes(ONE_PAIR, [(1.0, 1), (0.3, 0.5)])
    (share,) = persistence(envelopes, early_arrivals(envelopes))
    assert np.isnan(share)


def test_speed_across_an_array_decides_the_kind():
    assert classify(True, 1.0, 4.0, speed_ratio=1.0, off_path_deg=40).kind == "precursor"
    assert classify(False, 0.0, 4.0, speed_ratio=1.4, off_path_deg=2).kind == "body wave"


@pytest.mark.parametrize("apparent_km_s", [20.0, np.nan])
def test_an_arrival_near_zero_lag_is_unclear_however_it_persists(apparent_km_s):
    assert classify(False, 1.0, apparent_km_s).kind == "unclear"
