import pytest

from noisemon.alerts.history import raised_alerts
from noisemon.analyses.diagnosis.orientation.findings import finding_of, raise_alerts
from noisemon.analyses.diagnosis.orientation.table import Orientation
from noisemon.science.orientation import Cause
from tests.analyses.diagnosis.support import at


def measured(error_deg, sigma_deg=1.0, pairs=3):
    return Orientation("XX.A", error_deg, sigma_deg, pairs, at(0), at(6), reason=None)


@pytest.mark.parametrize(
    ("orientation", "is_found"),
    [
        (measured(11), True),
        (measured(-11), True),
        (measured(9), False),
        (measured(24, sigma_deg=5), False),
        (measured(26, sigma_deg=5), True),
        (measured(90, pairs=1), False),
    ],
)
def test_an_error_must_be_large_significant_and_seen_by_two_pairs(orientation, is_found):
    assert (finding_of(orientation, Cause.TURN, 10, open_since_ns=None) is not None) == is_found


def test_an_open_alert_keeps_its_onset_and_lasts_a_little_below_the_threshold():
    assert finding_of(measured(8), Cause.TURN, 10, open_since_ns=at(-48)).onset_ns == at(-48)
    assert finding_of(measured(6), Cause.TURN, 10, open_since_ns=at(-48)) is None


def test_the_message_gives_the_sense_and_names_a_reversal_only_near_half_a_turn():
    message = finding_of(measured(-35), Cause.TURN, 10, None).message
    assert "35 ± 1 degrees anticlockwise" in message
    assert "reversed" not in message
    assert "always been reversed" in finding_of(measured(175), Cause.TURN, 10, None).message


def test_an_alert_needs_two_runs_and_outlasts_runs_without_an_estimate(project):
    runs = [measured(30), measured(30), measured(None, None), measured(None, None), measured(0)]
    for i, orientation in enumerate(runs):
        raise_alerts(project, [orientation], [Cause.TURN], at(6 * i))
    (alert,) = raised_alerts(project)
    assert (alert.raised, alert.cleared) == (at(6), at(24))


def test_an_alert_outlasts_a_heading_that_is_still_wrong_but_less_certain(project):
    for i, sigma_deg in enumerate([1, 1, 20, 20, 20]):
        raise_alerts(project, [measured(30, sigma_deg)], [Cause.TURN], at(6 * i))
    (alert,) = raised_alerts(project)
    assert alert.cleared is None


def test_a_turn_that_proves_to_be_a_reflection_stays_one_alert(project):
    exchanged = measured(None, None)._replace(reason="N and E are exchanged")
    for i in range(2):
        raise_alerts(project, [measured(80)], [Cause.TURN], at(6 * i))
    raise_alerts(project, [exchanged], [Cause.REFLECTION], at(12))
    (alert,) = raised_alerts(project)
    assert alert.value is None
    assert alert.message.startswith("At XX.A, N and E are exchanged.")


def test_the_message_says_what_else_would_give_the_turn():
    doubted = measured(80)._replace(reason="its pairs lie on a line")
    assert finding_of(doubted, Cause.TURN, 10, None).message.endswith(
        "But its pairs lie on a line."
    )


def test_another_fault_that_explains_a_heading_stops_a_new_alert_but_not_an_open_one(project):
    def run(hours, explained):
        raise_alerts(project, [measured(40)], [Cause.TURN], at(hours), explained)
        return [alert.cleared for alert in raised_alerts(project)]

    assert run(6, []) == run(12, ["XX.A"]) == run(18, []) == []
    assert run(24, []) == run(30, ["XX.A"]) == run(36, ["XX.A"]) == [None]
