import numpy as np
import pytest

from noisemon.science.continuity import Continuity, continuity
from noisemon.times import HOUR, SECOND


def first_hour(starts_s):
    """The continuity of records of 10 s at 20 Hz."""
    starts_ns = np.sort(np.rint(np.array(starts_s) * SECOND).astype(np.int64))
    rates_hz = np.full(len(starts_ns), 20.0)
    return continuity(starts_ns, starts_ns + 10 * SECOND, rates_hz, 0, HOUR)


def test_small_steps_add_up_as_tears():
    found = first_hour(np.arange(-1, 360) * 10.001)
    assert (found.availability, found.gaps, found.overlaps) == (1, 0, 0)
    assert found.tear_s == pytest.approx(0.36)


def test_a_gap_is_a_positive_step():
    found = first_hour([*range(-10, 600, 10), *range(3000, 3600, 10)])
    assert (found.gaps, found.gap_s, found.largest_step_s) == (1, 2400, 2400)
    assert found.availability == pytest.approx(1 / 3)
    assert found.largest_step_ns == 3000 * SECOND


@pytest.mark.parametrize("back_s", [2, 58])
def test_a_step_back_is_one_overlap_however_long_the_records(back_s):
    found = first_hour([*range(-10, 1800, 10), *range(1800 - back_s, 3600, 10)])
    assert (found.overlaps, found.gaps) == (1, 0)
    assert (found.largest_step_s, found.overlap_s) == pytest.approx((-back_s, back_s))


@pytest.mark.parametrize(("offset_s", "gaps"), [(0.04, 0), (0.06, 1), (-0.04, 0), (-0.06, 1)])
def test_less_than_a_sample_missing_at_an_end_of_the_span_is_no_gap(offset_s, gaps):
    assert first_hour(offset_s + np.arange(0, 3600, 10)).gaps == gaps


@pytest.mark.parametrize("starts_s", [[], [-30, -20]])
def test_a_span_without_records_is_one_gap(starts_s):
    assert first_hour(starts_s) == Continuity(availability=0, gaps=1, gap_s=3600)


def test_a_single_record_makes_no_step():
    found = first_hour([100])
    assert (found.gaps, found.gap_s, found.largest_step_s) == (2, 3590, None)
