import pytest

from noisemon.analyses.health.stamps.steps import Step, find_steps
from tests.analyses.health.planted import hour, put_hours, put_marks
from tests.analyses.health.support import at

CHANNEL = "XX.S01..LHZ"


def put_breaks(project, column, lengths_s):
    """A day of hours, of which those from the second on have these gaps or overlaps."""
    put_marks(project, CHANNEL, "." * 24)
    rows = [hour(CHANNEL, k, **{column: length_s}) for k, length_s in enumerate(lengths_s, 1)]
    put_hours(project, *rows)


@pytest.mark.parametrize(
    ("column", "lengths_s", "offset_s"),
    [
        ("gap_s", [600, 3600, 1201], 5400),
        ("overlap_s", [3600, 3600], -7200),
        ("gap_s", [3600] * 14, 50_400),
    ],
)
def test_breaks_that_add_up_to_whole_half_hours_are_a_step(project, column, lengths_s, offset_s):
    put_breaks(project, column, lengths_s)
    step = Step(offset_s, before=at(1), after=at(1 + len(lengths_s)))
    assert find_steps(project, at(0), at(24)) == {"XX.S01": step}


@pytest.mark.parametrize("lengths_s", [[1803], [2], [3600] * 15])
def test_other_gaps_are_not(project, lengths_s):
    put_breaks(project, "gap_s", lengths_s)
    assert find_steps(project, at(0), at(24)) == {}


def test_a_step_is_found_only_with_the_unbroken_hour_after_it(project):
    put_breaks(project, "gap_s", [3600, 3600])
    assert [k for k in range(24) if find_steps(project, at(k), at(k + 1))] == [3]
