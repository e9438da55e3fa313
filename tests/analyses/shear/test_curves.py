from dataclasses import replace

import numpy as np
import pytest

from noisemon.analyses.shear.curves import NodeCurves, common_step_km, has_changed, local_curves
from noisemon.formats.paths import MapKey
from noisemon.settings.shear import ShearSettings

PERIOD_S = np.array([5.0, 10, 20, 40])
CURVES = NodeCurves(np.zeros(4), PERIOD_S, np.full(4, 3.0), sigma_km_s=np.full(4, 0.1))


def test_a_node_gets_its_cell_of_each_map_in_the_order_of_the_periods():
    maps = {
        MapKey("love", "phase", period_s): np.array([[46], [9], [3 + period_s / 100], [0.1]])
        for period_s in PERIOD_S[::-1]
    }
    (observation,) = local_curves(maps, ShearSettings())[46, 9].observations()
    assert (observation.wave, observation.kind) == ("love", "phase")
    assert observation.curve.velocity_km_s == pytest.approx([3.05, 3.1, 3.2, 3.4])


def test_the_typical_node_gets_thirty_depths_down_to_half_its_longest_wavelength():
    outlier = replace(CURVES, period_s=100 * PERIOD_S)
    assert common_step_km([CURVES, CURVES, outlier]) == 2


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"velocity_km_s": np.full(4, 3.04)}, False),
        ({"velocity_km_s": np.full(4, 3.06)}, True),
        ({"sigma_km_s": np.full(4, 0.14)}, False),
        ({"sigma_km_s": np.full(4, 0.06)}, True),
        ({"period_s": PERIOD_S + 1}, True),
        ({"curve_type": np.ones(4)}, True),
    ],
)
def test_curves_have_changed_by_half_a_sigma_or_with_errors_half_as_large_again(change, expected):
    assert has_changed(CURVES, replace(CURVES, **change), ShearSettings()) is expected
