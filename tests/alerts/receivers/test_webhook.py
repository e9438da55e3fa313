from pydantic import SecretStr

from noisemon.alerts.receivers.webhook import Webhook
from tests.alerts.support import message


def test_the_body_has_the_documented_fields(hook):
    Webhook(SecretStr(hook.url), timeout_s=60).send([message(evidence={"pairs": 3})])
    (body,) = hook.taken
    assert body == {
        "event": "raised",
        "message_id": "1444032000000000000",
        "network": "Net",
        "text": "[Net] WARNING: clock_error, XX.A. is 58 s early",
        "id": 7,
        "kind": "clock_error",
        "station": "XX.A",
        "severity": "warning",
        "onset": "2015-10-05T06:00:00Z",
        "raised": "2015-10-05T07:00:00Z",
        "cleared": None,
        "value": -58.0,
        "message": "is 58 s early",
        "evidence": {"pairs": 3},
    }
