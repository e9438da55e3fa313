import numpy as np
import pytest

from noisemon.science.sources.sides import measure_sides
from tests.science.sources import fields


def test_a_pulse_gives_its_height_scaled_to_100_km():
    envelopes = fields.drawn_envelopes(np.array([0, 400]), [(3.0, 1), (1.0, -1)])
    sides = measure_sides(envelopes)
    assert sides.causal == pytest.approx([6], rel=0.02)
    assert sides.acausal == pytest.approx([2], rel=0.02)
    assert sides.asymmetry == pytest.approx([0.5], abs=0.001)
    assert sides.clear.all()


def test_a_pair_is_resolved_unless_its_waves_overlap_or_leave_the_lags():
    sides = measure_sides(fields.drawn_envelopes(np.array([0, 4, 150, 590]), [(1.0, 1)]))
    assert sides.resolved[:3].tolist() == [False, True, False]


def test_noise_alone_is_not_clear():
    sides = measure_sides(fields.drawn_envelopes(np.array([0, 100]), []))
    assert not sides.clear.any()
    assert sides.asymmetry_sigma == pytest.approx([1])


def test_spreading_is_corrected():
    places = fields.scattered(12, 220)
    gather = fields.gather(places, fields.plane_waves(places))
    sides = measure_sides(gather.envelopes((2.0, 20.0)))
    far = gather.distance_km > 150
    near = sides.resolved & (gather.distance_km < 75)
    assert sides.causal[far].mean() == pytest.approx(sides.causal[near].mean(), rel=0.1)
