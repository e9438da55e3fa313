from dataclasses import replace

import numpy as np
import pytest

from noisemon.errors import NotEnoughDataError
from noisemon.science.angles import angle_between_deg
from noisemon.science.sources.gather import Gather
from tests.science.sources import fields

BAND_S = (2.0, 20.0)
TRIANGLE = np.array([0, 120, 160j])


def test_pairs_get_their_lengths_and_headings():
    gather = fields.silent_gather(TRIANGLE)
    assert gather.distance_km == pytest.approx([120, 160, 200], abs=0.1)
    assert angle_between_deg(gather.azimuth_deg, [90, 0, -36.87]).max() < 0.05


def test_the_heading_is_that_half_way_along_the_path():
    along_a_parallel = Gather.of(np.zeros((1, 3)), 1.0, ([60, 60], [0, 40]), ([0], [1]))
    assert along_a_parallel.azimuth_deg == pytest.approx([90])


def test_chosen_pairs_keep_their_station_indices():
    last = fields.silent_gather(TRIANGLE).rows(np.array([2]))
    assert last.stations.tolist() == [1, 2]
    assert last.distance_km == pytest.approx([200], abs=0.1)


def test_folding_averages_the_two_sides():
    gather = Gather.of(np.array([[1, 0, 5, 2, 3]]), 2.0, ([0, 1], [0, 0]), ([0], [1]))
    assert gather.lags_s.tolist() == [-1, -0.5, 0, 0.5, 1]
    assert gather.folded().traces.tolist() == [[2, 1, 5, 1, 2]]


def test_a_gather_without_pairs_has_no_envelopes():
    with pytest.raises(NotEnoughDataError, match="no pair"):
        fields.silent_gather(TRIANGLE).rows(slice(0)).envelopes(BAND_S)


def test_the_width_is_that_of_an_impulses_envelope():
    gather = fields.silent_gather(TRIANGLE[:2])
    gather.traces[0, gather.zero_index] = 1
    envelopes = gather.envelopes((8.0, 16.0))
    peak, one_width_away = envelopes.at(np.array([[0, envelopes.width_s]]))[0]
    assert one_width_away / peak == pytest.approx(np.exp(-0.5), abs=0.02)


def test_the_noise_is_the_rms_envelope_whatever_arrives_before_the_coda():
    gather = fields.silent_gather(fields.scattered(8, 100))
    white = np.random.default_rng(0).standard_normal(gather.traces.shape)
    rms = np.sqrt(np.mean(replace(gather, traces=white).envelopes(BAND_S).values ** 2))
    white[:, gather.zero_index] += 500
    noise = replace(gather, traces=white).envelopes(BAND_S).noise
    assert noise.mean() == pytest.approx(rms, rel=0.05)


def test_the_group_velocity_is_not_that_of_a_stronger_but_faster_wave():
    envelopes = fields.drawn_envelopes(TRIANGLE, [(0.9, 1.0), (1.0, 0.72)])
    assert envelopes.group_velocity_km_s == pytest.approx(fields.SPEED_KM_S, rel=0.01)
