import numpy as np
import pytest

from noisemon.analyses.health.onl.rule import _findings, own_change_db, watch_onl
from noisemon.analyses.health.onl.table import OnlChange
from noisemon.errors import NotEnoughDataError
from tests.analyses.health.planted import raise_alert
from tests.analyses.health.support import at


@pytest.mark.parametrize(
    ("own_db", "others_db", "expected_db"),
    [
        pytest.param([8, 9, 10], [0, 0, np.nan], 9, id="its own change"),
        pytest.param([-8, -9, -10], [0, 0, 0], -9, id="a fall"),
        pytest.param([9, 9, 9], [4, 4, 4], 5, id="beyond the network"),
        pytest.param([0, 9], [0, 0, 0], 0, id="one faulty partner of two"),
        pytest.param([0, 0, 0], [9, 9, 9], 0, id="only the others move"),
        pytest.param([3, 3, 3], [-9, -9, -9], 3, id="no more than it has moved"),
    ],
)
def test_a_station_answers_for_what_its_pairs_share_and_others_lack(own_db, others_db, expected_db):
    assert own_change_db(np.array(own_db, float), np.array(others_db, float)) == expected_db


def test_a_project_without_stacks_is_learning(project):
    with pytest.raises(NotEnoughDataError, match="4 days of clear signal"):
        watch_onl(project, at(24))


def test_a_response_change_takes_the_place_of_a_new_alert_and_a_position_does_not(project):
    raise_alert(project, "clock", "response_change", "XX.S01", onset_h=20)
    raise_alert(project, "clock", "position", "XX.S02", onset_h=20)
    changes = [OnlChange(code, at(24), at(48), 12.0, 0.5, 4) for code in ("XX.S01", "XX.S02")]
    assert [finding.station for finding in _findings(project, changes, at(24))] == ["XX.S02"]
