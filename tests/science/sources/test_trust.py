from functools import cache

import numpy as np
import pytest

from noisemon.science.sources.clock_shifts import pairs_of_stations
from noisemon.science.sources.trust import (
    LEAST_WEIGHT,
    Symptoms,
    measure_symptoms,
    pair_weights,
    sharp_turns,
)
from tests.science.sources import fields

BAND_S = (2.0, 30.0)
PLACES = fields.scattered(8, 240, seed=5)


@cache
def noise_from(azimuth_deg, stations=None):
    """The spectra of a lobe, for the first so many stations."""
    return fields.plane_waves(PLACES[:stations], fields.lobe(azimuth_deg, 0.8))


def weights_after_change(places, before, after):
    usual = measure_symptoms(fields.gather(places, before, seed=0).envelopes(BAND_S))
    gather = fields.gather(places, after, seed=1)
    now = measure_symptoms(gather.envelopes(BAND_S))
    return pair_weights(now.precursor, sharp_turns(gather, now, usual.asymmetry))


@pytest.mark.parametrize("stations", [3, 4, 8])
@pytest.mark.parametrize("error_s", [0, 1.5, -4, 8, 20, -58])
def test_a_clock_fault_costs_no_trust(stations, error_s):
    places = PLACES[:stations]
    spectra = noise_from(250, stations)
    faulty = spectra * fields.late(places, 1, error_s)
    assert weights_after_change(places, spectra, faulty).min() == 1


def test_a_turn_costs_the_pairs_along_it():
    weights = weights_after_change(PLACES, noise_from(90), noise_from(270))
    east_west = np.abs(np.cos(np.angle(fields.baselines(PLACES))))
    assert np.median(weights[east_west > 0.8]) == LEAST_WEIGHT
    assert weights[east_west < 0.2].min() == 1


def test_a_turn_that_one_station_accounts_for_does_not_count():
    gather = fields.silent_gather(PLACES)
    zeros = np.zeros(len(gather))

    def turns_at(stations):
        asymmetry = np.where(pairs_of_stations(gather, stations), 0.9, 0)
        return sharp_turns(gather, Symptoms(zeros, asymmetry, sigma=zeros), usual=zeros)

    assert not turns_at([2]).any()
    assert turns_at([2, 5]).max() == 0.9


def test_a_strong_precursor_costs_trust_and_a_weak_one_none():
    strong = noise_from(0) + fields.point_source(PLACES, 30 + 10j, 0.2)
    assert np.mean(weights_after_change(PLACES, strong, strong) < 0.5) > 0.5
    weak = noise_from(0) + fields.point_source(PLACES, 30 + 10j, 0.01)
    assert weights_after_change(PLACES, weak, weak).min() == 1


def test_the_weight_falls_with_the_square_of_the_worse_symptom():
    weights = pair_weights(np.array([0.5, 0.625, 0.1, 5.0]), np.array([0.5, 0.1, 0.625, 0.0]))
    assert weights == pytest.approx([1, 0.64, 0.64, 0.25])
