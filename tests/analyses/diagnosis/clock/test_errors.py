"""XX.S02 of the shared project stamps 3 s late from hour 26, and the others are sound."""

import pytest

from noisemon.analyses.diagnosis import CLOCK, Watch, clock_verdicts
from noisemon.analyses.diagnosis.clock.errors import record_errors
from noisemon.science.diagnosis.causes import Cause
from noisemon.store.project import Project
from noisemon.times import HOUR_S
from tests.analyses.diagnosis.support import at


def test_the_rows_from_before_a_jump_was_found_are_measured_again(folder):
    rows = Project(folder).table(CLOCK).where(station="XX.S02", stack_s=3 * HOUR_S).rows()
    errors_s = {row.end: row.error_s for row in rows}
    assert [errors_s[at(h)] for h in (24, 30, 33)] == pytest.approx([0, 3, 3], abs=0.3)


def test_the_present_verdict_is_the_error_since_the_jump(folder):
    errors_s = [each.error_s for _, each in sorted(clock_verdicts(Project(folder)).items())]
    assert errors_s == pytest.approx([0, 3, 0, 0, 0], abs=0.2)


def test_a_station_that_may_have_moved_is_given_no_clock_error(folder):
    watch = Watch(Project(folder))
    watch.casebook.opened(watch.codes.index("XX.S01"), Cause.POSITION, at(30))
    record_errors(watch, is_new_day=False)
    verdict = clock_verdicts(watch.project)["XX.S01"]
    assert verdict.error_s is None
    assert "does not match" in verdict.reason
