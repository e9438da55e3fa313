from noisemon.alerts.events import Event
from noisemon.alerts.message import one_line
from tests.alerts.support import message


def test_the_headline_gives_the_severity_of_a_new_alert_and_else_the_event():
    assert message(severity="critical").headline == "[Net] CRITICAL: clock_error, XX.A"
    assert message(Event.REMINDER, station=None).headline == "[Net] REMINDER: clock_error, network"


def test_a_cleared_alert_is_described_in_the_past():
    assert message(Event.CLEARED).text == "[Net] CLEARED: clock_error, XX.A. It was: is 58 s early"


def test_one_line_has_no_breaks_or_control_characters():
    assert one_line(" Tromsø\r\n\x00is\u2028 late ") == "Tromsø is late"
