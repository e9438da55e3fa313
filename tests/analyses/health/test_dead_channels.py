import pytest

from noisemon.analyses.health.outages import watch_outages
from tests.analyses.health.planted import put_marks, run_hourly
from tests.analyses.health.support import times


def alerts_for(project, letters):
    put_marks(project, "XX.S01..LHZ", letters)
    put_marks(project, "XX.S02..LHZ", "." * len(letters))
    return run_hourly(project, watch_outages, len(letters))


@pytest.mark.parametrize(
    ("letters", "expected"),
    [
        pytest.param(".cc.cc.", [], id="two constant hours are too few"),
        pytest.param(".ccc..", [[1, 4, 6]], id="three are enough"),
        pytest.param(".sssss.", [], id="five hours of spikes are too few"),
        pytest.param(".ssssss", [[1, 7, None]], id="six are enough"),
        pytest.param(".ccc.c..", [[1, 4, 8]], id="one constant hour keeps an alert"),
        pytest.param(".cccggg.", [[1, 4, 8]], id="gappy hours do not clear it"),
    ],
)
def test_unusable_hours_raise_an_alert_once_they_last(project, letters, expected):
    assert [times(alert) for alert in alerts_for(project, letters)] == expected


def test_the_message_says_what_the_hours_hold(project):
    (alert,) = alerts_for(project, "sccc")
    assert alert["message"] == (
        "No usable signal from XX.S01..LHZ for 4 h, since 2024-03-01T00:00:00Z: "
        "records arrive, but the hours hold constant counts or spikes."
    )
