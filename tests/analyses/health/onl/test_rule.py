import numpy as np
import pytest

from noisemon.analyses.health.onl.rule import own_change_db, watch_onl
from noisemon.errors import NotEnoughDataError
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
