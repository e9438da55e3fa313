import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.reflections import search_moho
from tests.science.sources import fields

BAND_S = (1.2, 5.0)
PLACES = fields.scattered(16, 300, seed=3)


@pytest.fixture(scope="module")
def even_field():
    return fields.plane_waves(PLACES)


def search(spectra, noise=0.02):
    return search_moho(fields.gather(PLACES, spectra, noise), BAND_S, Crust())


@pytest.mark.parametrize("noise", [0.001, 0.05])
def test_an_even_field_has_no_reflections(even_field, noise):
    assert not search(even_field, noise).detected


@pytest.mark.parametrize("moho_km", [24, 33, 41])
def test_the_moho_depth_is_found(even_field, moho_km):
    found = search(even_field + fields.moho_reflections(PLACES, moho_km, 0.012))
    assert found.detected
    assert found.moho_km == pytest.approx(moho_km, abs=1.3)
    assert found.vs_km_s == pytest.approx(fields.CRUST_VS_KM_S, abs=0.02)


def test_lg_is_not_taken_for_sms(even_field):
    lg = fields.on_both_sides(np.abs(fields.baselines(PLACES)) / 3.5, 0.03)
    assert not search(even_field + lg).detected


def test_a_point_source_is_not_taken_for_sms(even_field):
    assert not search(even_field + fields.point_source(PLACES, 200 + 90j, 0.05)).detected


def test_a_small_network_cannot_search_for_sms():
    with pytest.raises(NotEnoughDataError, match="needs 8 pairs"):
        search_moho(fields.silent_gather(PLACES[:4]), BAND_S, Crust())


def test_long_periods_cannot_part_sms_from_the_surface_wave(even_field):
    with pytest.raises(NotEnoughDataError, match="at no Moho depth"):
        search_moho(fields.gather(PLACES, even_field), (15.0, 30.0), Crust())
