from unittest.mock import Mock

import pytest

from noisemon.alerts import outbox
from noisemon.alerts.receivers import Alertmanager
from noisemon.alerts.renewal import copy_silences, is_renewal_due, renew_alerts
from noisemon.times import HOUR, MINUTE, SECOND
from tests.alerts.support import ONSET, find

NAME = "alertmanager-1"


@pytest.fixture
def manager():
    return Mock(Alertmanager, **{"silence.side_effect": ["first", "second"]})


def test_a_silence_is_copied_once_and_ended_there_only_if_it_is_cut_short(project, manager):
    project.operator.silence("*", "*", ONSET, ONSET + HOUR)
    for now_ns in (ONSET, ONSET + MINUTE, ONSET + HOUR):
        copy_silences(project, NAME, manager, "Net", now_ns)
    cut_short = project.operator.silence("*", "*", ONSET + HOUR, ONSET + 9 * HOUR)
    copy_silences(project, NAME, manager, "Net", ONSET + HOUR)
    project.operator.end_silence(cut_short, ONSET + 2 * HOUR)
    copy_silences(project, NAME, manager, "Net", ONSET + 2 * HOUR)
    assert manager.silence.call_count == 2
    manager.end_silence.assert_called_once_with("second")


def test_firing_alerts_are_repeated_each_minute_unless_a_message_waits(project, manager):
    find(project, "XX.A", "XX.B")
    outbox.take_events(project, [NAME])
    outbox.finish(project, outbox.waiting(project).where(station="XX.A").rows(), ONSET)
    renew_alerts(project, NAME, manager, "Net", ONSET)
    (messages,) = manager.send.call_args.args
    assert [message.alert.station for message in messages] == ["XX.A"]
    assert not is_renewal_due(project, NAME, ONSET + 59 * SECOND)
    assert is_renewal_due(project, NAME, ONSET + MINUTE)
