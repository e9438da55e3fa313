import pytest

from noisemon.alerts.message import RefusedError, UnreachableError
from noisemon.alerts.receivers.json_call import call


@pytest.mark.parametrize(
    ("status", "failure", "words"),
    [
        (400, RefusedError, "answered 400 Bad Request"),
        (401, UnreachableError, "answered 401 Unauthorized"),
        (302, UnreachableError, "answered 302 Found"),
        (599, UnreachableError, "answered 599"),
    ],
)
def test_a_status_blames_either_the_message_or_the_receiver(hook, status, failure, words):
    hook.answer = lambda body: status
    with pytest.raises(UnreachableError) as raised:
        call("POST", hook.url, {}, timeout_s=60)
    assert raised.type is failure
    assert str(raised.value) == words


def test_any_success_will_do_even_without_a_reply(hook):
    hook.answer = lambda body: 204
    assert call("POST", hook.url, {}, timeout_s=60, read=True) is None
