import numpy as np
import pytest

from noisemon.science.sources.backprojection import Backprojection, level_even_field
from tests.science.sources import fields


def test_a_point_reads_each_pair_at_its_difference_of_travel_times():
    """Thirteen stations make more pairs than are stacked at once."""
    places = fields.scattered(13, 200)
    gather = fields.silent_gather(places)
    source = np.array([40 - 70j])
    range_km = np.abs(places - source)
    lag_s = (range_km[gather.b] - range_km[gather.a]) / fields.SPEED_KM_S
    own_lags = np.tile(fields.LAGS_S, (len(gather), 1))

    stack = Backprojection.onto(gather, *fields.degrees_of(source)).stack(
        own_lags, fields.SPEED_KM_S
    )
    assert stack.mean == pytest.approx([lag_s.mean()], abs=0.1)
    assert stack.variance == pytest.approx([lag_s.var(ddof=1) / len(lag_s)], rel=0.02)


def test_levelling_takes_out_the_common_surface_wave_and_leaves_an_early_arrival():
    equilateral = 100 * fields.towards(np.array([0, 120, 240]))
    envelopes = fields.drawn_envelopes(equilateral, [(1.0, 1), (1.0, -1), (0.3, 0)])
    levelled = level_even_field(envelopes, np.arange(3))
    assert levelled[:, np.abs(fields.LAGS_S) > 10] == pytest.approx(0.5, abs=0.03)
    assert levelled[:, fields.MAX_LAG] == pytest.approx(0.8, abs=0.03)
