from types import SimpleNamespace

import numpy as np
from numpy.testing import assert_array_equal

from noisemon.views.series import estimate_layers, no_estimate, series_with_gaps


def series_at(times_ns, cuts_ns=()):
    """A series whose values are its times, each with a sigma of 1."""
    return series_with_gaps(times_ns, times_ns, [1] * len(times_ns), cuts_ns)


def test_a_curve_bridges_one_missing_row_but_not_two():
    assert_array_equal(series_at([0, 1, 2, 4, 5, 8, 9]).value, [0, 1, 2, 4, 5, np.nan, 8, 9])


def test_a_row_that_ends_at_a_cut_comes_before_it():
    assert_array_equal(series_at([0, 1, 2], cuts_ns=[1]).value, [0, 1, np.nan, 2])


def test_only_a_value_that_no_line_reaches_gets_a_marker():
    series = series_with_gaps(range(5), [5, None, 6, 7, None], [0.5] * 5)
    band, _, markers = estimate_layers(series, "dv/v")
    assert (list(markers.x), list(markers.y), list(markers.y_error)) == ([0], [5], [1])
    assert_array_equal(band.low, [4, np.nan, 5, 6, np.nan])


def test_a_single_row_is_a_marker():
    *_, markers = estimate_layers(series_at([3]), "dv/v")
    assert list(markers.y) == [3]


def test_the_reason_for_no_estimate_is_the_last_rows():
    rows = [SimpleNamespace(reason="learning"), SimpleNamespace(reason="no data")]
    assert str(no_estimate("dv/v", rows)) == "no dv/v yet: no data"
    assert str(no_estimate("dv/v", [])) == "no dv/v yet"
