import numpy as np
import pytest

from noisemon.science.shear.model import layers, parameters_of, vs_at

BOTTOM_KM = 100.0


def test_the_sediment_is_linear_and_equal_coefficients_give_a_uniform_unit():
    model = parameters_of([1, 2] + [3.5] * 4 + [4.5] * 5, sediment_km=2, interface_km=30)
    found = vs_at(model[None], BOTTOM_KM, np.array([0, 0.5, 2, 29.9, 30, 500]))
    assert found[0] == pytest.approx([1, 1.25, 3.5, 3.5, 4.5, 4.5])


def test_each_layer_has_the_vs_of_its_middle_and_the_half_space_is_fastest():
    model = parameters_of([1, 2, 3, 3.2, 3.7, 3.9, 4.7, 4.5, 4.2, 4.3, 4.4], 2, 30)
    tops_km, vs_km_s = layers(model, BOTTOM_KM)
    assert {0, 2, 30, BOTTOM_KM} <= set(tops_km)
    assert np.all(np.diff(tops_km) > 0)
    middles_km = (tops_km[:-1] + tops_km[1:]) / 2
    assert vs_km_s[:-1] == pytest.approx(vs_at(model[None], BOTTOM_KM, middles_km)[0])
    assert vs_km_s[-1] == vs_km_s[:-1].max()
