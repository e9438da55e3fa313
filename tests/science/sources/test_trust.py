import numpy as np
import pytest

from noisemon.science.sources.trust import (
    LEAST_WEIGHT,
    pair_weights,
    sharp_turns,
    shifted_stations,
    symptoms,
    touching,
)
from tests.science.sources import fields

BAND = 2.0, 30.0
PLACES = fields.scattered(8, 240, seed=5)


def from_(azimuth_deg, places=PLACES):
    return fields.plane_waves(places, lambda a: 1 + 0.8 * np.cos(np.radians(a - azimuth_deg)))


def weights(places, before, after):
    gathers = [fields.gather(places, spectra, seed=k) for k, spectra in enumerate((before, after))]
    usual, now = (symptoms(gather.envelopes(BAND)) for gather in gathers)
    return pair_weights(now.precursor, sharp_turns(gathers[1], now, usual.asymmetry))


@pytest.mark.parametrize("stations", [3, 4, 8])
@pytest.mark.parametrize("error_s", [0, 1.5, -4, 8, 20, -58])
def test_a_clock_fault_costs_no_trust(stations, error_s):
    places = PLACES[:stations]
    spectra = from_(250, places)
    assert weights(places, spectra, spectra * fields.late(places, 1, error_s)).min() == 1


def test_the_station_with_the_fault_is_named():
    gather = fields.gather(PLACES, from_(250) * fields.late(PLACES, 3, 25))
    assert shifted_stations(gather.envelopes(BAND), slower=0.5).tolist() == [3]
    assert touching(gather, [3]).sum() == 7


def test_a_turn_costs_the_pairs_along_it():
    found = weights(PLACES, from_(90), from_(270))
    along = np.abs(np.cos(np.angle(fields.baselines(PLACES))))
    assert np.median(found[along > 0.8]) == LEAST_WEIGHT
    assert found[along < 0.2].min() == 1


def test_a_strong_precursor_costs_trust_and_a_weak_one_none():
    strong, weak = (from_(0) + fields.point_source(PLACES, 30 + 10j, p) for p in (0.2, 0.01))
    assert np.mean(weights(PLACES, strong, strong) < 0.5) > 0.5
    assert weights(PLACES, weak, weak).min() == 1
