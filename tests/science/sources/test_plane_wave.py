import pytest

from noisemon.science.angles import angle_between_deg
from noisemon.science.sources.plane_wave import plane_wave_beams
from tests.science.sources import fields

PLACES = fields.scattered(8, 220)


def beams_of(spectra):
    return plane_wave_beams(fields.gather(PLACES, spectra).envelopes((2.0, 20.0)))


def distant_source(azimuth_deg):
    return fields.point_source(PLACES, 1e5 * fields.towards(azimuth_deg), 1.0)


@pytest.mark.parametrize("azimuth_deg", [30, 210])
def test_the_beam_and_its_draws_peak_where_the_wave_comes_from(azimuth_deg):
    beams = beams_of(distant_source(azimuth_deg))
    assert angle_between_deg(beams.argmax(axis=1), azimuth_deg).max() <= 2


def test_an_even_field_two_waves_and_noise_are_no_plane_wave():
    assert beams_of(fields.plane_waves(PLACES)) is None
    assert beams_of(distant_source(30) + fields.point_source(PLACES, 20j, 2.0)) is None
    assert beams_of(0 * distant_source(30)) is None
