import numpy as np
import pytest

from noisemon.science.diagnosis.layout import Layout, nearest_pairs
from tests.science.diagnosis.support import MICROSEISMS

# A triangle of 0, 1 and 3, with 4 hanging from 3. Station 2 has no pair.
LAYOUT = Layout(
    5, np.array([0, 0, 1, 3]), np.array([1, 3, 3, 4]), np.arange(40.0, 44), np.ones(4), MICROSEISMS
)


def test_a_station_knows_its_pairs_and_its_partners():
    assert LAYOUT.pairs_of(3).tolist() == [1, 2, 3]
    assert LAYOUT.pairs_of(2).tolist() == []
    assert LAYOUT.touching(LAYOUT.mask([0, 4])).tolist() == [True, True, False, True]
    assert np.flatnonzero(LAYOUT.with_partners(LAYOUT.mask([4]))).tolist() == [3, 4]


def test_totals_give_each_end_its_own_value_and_a_station_without_pairs_nothing():
    values = np.array([1, 10, 100, 1000])
    assert LAYOUT.total(-values, values).tolist() == [-11, -99, 0, -890, 1000]
    assert LAYOUT.at_both(np.ones((4, 3))).tolist() == [[n] * 3 for n in (2, 2, 0, 3, 1)]


def test_the_table_by_station_is_padded_with_nan():
    values = np.array([1.0, 2, 3, 4])
    table = LAYOUT.by_station(-values, values)
    known = [sorted(row[np.isfinite(row)]) for row in table]
    assert known == [[-2, -1], [-3, 1], [], [-4, 2, 3], [4]]


def test_a_part_numbers_its_stations_afresh():
    part, stations = LAYOUT.part(np.array([2, 3]))
    assert stations.tolist() == [1, 3, 4]
    assert (part.stations, part.a.tolist(), part.b.tolist()) == (3, [0, 1], [1, 2])
    assert part.distance_km.tolist() == [42, 43]


def test_a_shift_by_the_largest_lag_does_not_wrap_into_the_trace():
    spike = np.zeros(LAYOUT.lags)
    spike[-1] = 1
    assert LAYOUT.traces(LAYOUT.spectra(spike)) == pytest.approx(spike, abs=1e-9)
    later = LAYOUT.spectra(spike) * np.exp(-1j * LAYOUT.omega * LAYOUT.max_lag_s)
    assert LAYOUT.traces(later) == pytest.approx(0, abs=1e-4)


def test_a_remote_station_keeps_its_nearest_pair_though_its_partner_has_nearer_ones():
    east_km = np.array([0, 1, 3, 100])
    a, b = np.triu_indices(4, 1)
    kept = nearest_pairs(a, b, east_km[b] - east_km[a], count=1)
    assert list(zip(a[kept], b[kept], strict=True)) == [(0, 1), (1, 2), (2, 3)]


def test_stations_are_joined_only_through_the_pairs_that_are_usable():
    joined = LAYOUT.joined_to(0, np.array([True, False, True, False]))
    assert np.flatnonzero(joined).tolist() == [0, 1, 3]
