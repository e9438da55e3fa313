import pytest

from noisemon.analyses.events.choice import CHOICE, chosen_details, chosen_solution
from noisemon.analyses.events.intake import admit
from noisemon.analyses.events.tables import FIGURES
from noisemon.errors import NotEnoughDataError
from noisemon.times import DAY
from noisemon.views.plot import choose, options_of
from tests.analyses.events.world import EVENT_ID, PLAIN, event


def test_relocated_events_come_first_and_then_the_newest(relocated_copy):
    admit(relocated_copy, event("next-day", time_ns=PLAIN.time_ns + DAY))
    admit(relocated_copy, event("next-week", time_ns=PLAIN.time_ns + 7 * DAY))
    assert list(options_of(relocated_copy, CHOICE[0], {})) == [EVENT_ID, "next-week", "next-day"]
    assert choose(relocated_copy, CHOICE, {}) == {"event": EVENT_ID, "method": "group-time"}


def test_without_a_solution_the_reason_is_shown(project):
    with pytest.raises(NotEnoughDataError, match="no event has come in"):
        choose(project, CHOICE, {})
    admit(project, event())
    with pytest.raises(NotEnoughDataError, match="waiting: it has not been tried yet"):
        chosen_solution(project, choose(project, CHOICE, {}))


def test_expired_details_say_how_to_get_them_back(relocated_copy):
    relocated_copy.table(FIGURES).delete()
    with pytest.raises(NotEnoughDataError, match="noisemon relocate"):
        chosen_details(relocated_copy, choose(relocated_copy, CHOICE, {}))
