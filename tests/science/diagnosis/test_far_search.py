"""A station and three partners that share waves with known travel times, at 1 Hz."""

import numpy as np
import pytest

from noisemon.science.diagnosis.far_search import Series, search_far
from noisemon.science.filters import bandpass, delay

BAND_S = (4.0, 20.0)
LENGTH = 24_000
OWN = slice(12_000, 20_000)
"""The station's part of the partners' span."""
TRAVEL_S = np.array([20.0, -35.0, 50.0])
"""From each partner to the station."""
IS_STATION_B = np.array([True, False, True])
MAX_LAG = 100


def noise(seed, rows=3):
    samples = bandpass(np.random.default_rng(seed).normal(size=(rows, LENGTH)), 1, BAND_S)
    return samples / samples.std()


def templates():
    pulses = np.zeros((3, 2 * MAX_LAG + 1))
    lags = np.where(IS_STATION_B, TRAVEL_S, -TRAVEL_S).astype(int)
    pulses[np.arange(3), MAX_LAG + lags] = 1
    return bandpass(pulses, 1, BAND_S)


def records(error_s, coherence=(0.15, 0.15, 0.15), seed=0):
    """The station's series, which is stamped late by the error, and those of its partners."""
    partners = noise(seed)
    arrivals = np.array(coherence) @ delay(partners, 1, TRAVEL_S + error_s)
    return arrivals + noise(seed + 1000, rows=1)[0], partners


def search(station, partners, pairs=slice(None), **options):
    own = Series(OWN.start, station[OWN], station[OWN] != 0)
    others = Series(0, partners[pairs], partners[pairs] != 0)
    return search_far(own, others, templates()[pairs], IS_STATION_B[pairs], 1.0, **options)


@pytest.mark.parametrize(("error_s", "sign"), [(9000.3, 1), (-2500.5, 1), (1234.7, -1)])
def test_the_error_is_found_to_a_fraction_of_a_sample_with_its_sign(error_s, sign):
    station, partners = records(error_s)
    match = search(sign * station, partners)
    assert match.is_convincing
    assert match.error_s == pytest.approx(error_s, abs=0.2)
    assert match.sign == sign
    assert match.pair_shares == pytest.approx([1 / 3] * 3, abs=0.1)


def test_the_snr_is_that_of_the_coherence_and_the_time_bandwidth_product():
    # Three pairs of coherence c give c sqrt(3 * 2 B T), and the band with its flanks is 0.22 Hz.
    coherence = 0.15 / np.sqrt(1 + 3 * 0.15**2)
    expected = coherence * np.sqrt(3 * 2 * 0.22 * 8000)
    assert search(*records(3000)).snr == pytest.approx(expected, rel=0.15)


def test_neither_the_unit_nor_the_rate_changes_the_match():
    station, partners = records(3000)
    own = Series(OWN.start / 100, np.float32(1e-9 * station[OWN]), station[OWN] != 0)
    others = Series(0, np.float32(1e-9 * partners), partners != 0)
    match = search_far(own, others, 1e-18 * templates(), IS_STATION_B, 100.0)
    assert match.error_s == pytest.approx(30, abs=0.002)
    assert match.snr == pytest.approx(search(station, partners).snr, rel=1e-3)


@pytest.mark.parametrize("seed", range(3))
def test_unrelated_records_with_gaps_peak_where_gaussian_noise_would(seed):
    station, partners = records(0, coherence=(0, 0, 0), seed=seed)
    partners[:, 3000:9000] = 0
    station[14_000:17_000] = 0
    match = search(station, partners)
    assert 3 < match.snr < match.threshold_snr


def test_a_short_overlap_is_halved_where_it_lies():
    match = search(*records(-9000, coherence=(0.3, 0.3, 0.3)))
    assert match.is_convincing
    assert match.weaker_half_snr == pytest.approx(match.snr / np.sqrt(2), rel=0.2)


def add_burst(station, partners, at_station, at_partners, length):
    """The same strong waves everywhere, as they would arrive under an error of the difference."""
    burst = np.zeros(LENGTH)
    burst[at_partners : at_partners + length] = 1000 * noise(7, rows=1)[0, :length]
    partners += delay(np.tile(burst, (3, 1)), 1, -TRAVEL_S)
    station += np.roll(burst, at_station - at_partners)


def test_one_event_that_all_pairs_match_is_not_borne_out_by_both_halves():
    station, partners = records(0, coherence=(0, 0, 0))
    add_burst(station, partners, at_station=13_000, at_partners=8000, length=1000)
    match = search(station, partners)
    assert match.error_s == pytest.approx(5000, abs=0.5)
    assert match.snr > match.threshold_snr
    assert not match.is_convincing


def test_a_huge_glitch_does_not_hide_the_error():
    station, partners = records(3000)
    add_burst(station, partners, at_station=13_000, at_partners=8000, length=20)
    match = search(station, partners)
    assert match.is_convincing
    assert match.error_s == pytest.approx(3000, abs=0.2)


def test_a_signal_that_repeats_has_rivals_as_high():
    partners = np.tile(noise(0)[:, :2000], LENGTH // 2000)
    station = delay(partners, 1, TRAVEL_S + 500).sum(axis=0)
    match = search(station, partners)
    assert match.snr > match.threshold_snr
    assert not match.is_convincing


@pytest.mark.parametrize("pairs", [slice(None), slice(1)])
def test_one_pair_cannot_say_whose_clock_is_wrong(pairs):
    match = search(*records(3000, coherence=(0.5, 0, 0)), pairs)
    assert match.snr > match.threshold_snr
    assert match.pair_shares[0] > 0.85
    assert not match.is_convincing


def test_a_right_clock_stands_out_but_is_no_fault():
    match = search(*records(0))
    assert match.stands_out
    assert not match.is_convincing


def test_no_error_beyond_the_limit_is_tried():
    match = search(*records(3000), max_error_s=2000)
    assert abs(match.error_s) <= 2000
    assert not match.is_convincing


def test_without_common_data_there_is_no_match():
    station, partners = records(0)
    assert search(np.zeros_like(station), partners) is None
    partners[:, 5000:] = 0
    assert search(station, partners, max_error_s=2000) is None
