import pytest

from noisemon.science.sources.crust import critical_distance_km, reflection_time_s


def test_a_reflection_travels_the_hypotenuse_to_the_mirror_image():
    assert reflection_time_s(80, moho_km=30, vs_km_s=4) == 25
    assert reflection_time_s(160, moho_km=30, vs_km_s=4, bounces=2) == 50


def test_the_critical_distance_follows_snells_law():
    """A sine of 0.8 has a tangent of 4 / 3."""
    assert critical_distance_km(30, 3.6, 4.5) == pytest.approx(80)
    assert critical_distance_km(30, 3.6, 4.5, bounces=2) == pytest.approx(160)
