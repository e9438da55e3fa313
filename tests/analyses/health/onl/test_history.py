import numpy as np
import pytest

from noisemon.analyses.health.onl.history import learn_usual
from noisemon.store.pairs import register
from tests.analyses.health.planted import raise_alert
from tests.analyses.health.support import at


@pytest.fixture
def project(make_project):
    """It has one pair, and a baseline of four days."""
    project = make_project(noise={"baseline_days": 4})
    register(project.stacks().db, project.metadata.sites(), {}, [("XX.S01", "XX.S02")])
    return project


def usual_after(project, daily_db, first_day=1):
    """The pair's median and sigma on the last of these days."""
    for day, ratio_db in enumerate(daily_db, first_day):
        usual = learn_usual(project, project.stacks().pairs.ids, np.array([ratio_db]), at(24 * day))
    return usual.ratio_db.item(), usual.sigma_db.item()


def test_what_is_usual_comes_from_three_days_before_the_newest(project):
    assert np.isnan(usual_after(project, [30, 31, 35])).all()
    assert usual_after(project, [99], first_day=4) == pytest.approx((31, 1.4826))


def test_a_pair_keeps_what_was_usual_through_a_fault_longer_than_its_history(project):
    raise_alert(project, "onl_change", "onl_change", "XX.S02", onset_h=72)
    median_db, _ = usual_after(project, [30, 31, 32] + [50] * 6)
    assert median_db == 31
