"""Post JSON to a URL without ever quoting the URL."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from http import HTTPStatus
from typing import Any

from pydantic import SecretStr

from noisemon.alerts.message import Message, RefusedError, UnreachableError

_ABOUT_THE_MESSAGE = (400, 404, 409, 413, 415, 422)
_MOST_REPLY_BYTES = 4096


def call(method: str, url: str, body: Any, timeout_s: float, read: bool = False) -> Any:
    """With `read`, returns the reply if it is short JSON. Redirects are not followed."""
    import requests

    options = {"json": body, "timeout": timeout_s, "allow_redirects": False, "stream": True}
    try:
        with requests.request(method, url, **options) as reply:
            status = reply.status_code
            content = next(reply.iter_content(_MOST_REPLY_BYTES), b"") if read else b""
    except requests.Timeout:
        raise UnreachableError(f"no answer within {timeout_s:g} s") from None
    except (requests.RequestException, ValueError, OSError) as error:
        raise UnreachableError(f"cannot be reached ({_cause(error)})") from None
    if not 200 <= status < 300:
        phrase = next((known.phrase for known in HTTPStatus if known == status), "")
        failure = RefusedError if status in _ABOUT_THE_MESSAGE else UnreachableError
        raise failure(f"answered {status} {phrase}".strip())
    with suppress(ValueError):
        return json.loads(content)
    return None


def _cause(error: BaseException) -> str:
    """The system's words for it. The library's own would include the URL."""
    inner: BaseException | None = error
    while inner is not None:
        if isinstance(inner, OSError) and isinstance(inner.errno, int) and inner.strerror:
            return inner.strerror
        inner = inner.__cause__ or inner.__context__
    return type(error).__name__


@dataclass
class Webhook:
    url: SecretStr
    timeout_s: float
    batch: int = 1

    def send(self, messages: Sequence[Message]) -> None:
        for message in messages:
            about = {"event": message.event, "message_id": str(message.queued_ns)}
            body = about | {"network": message.network, "text": message.text} | message.fields
            call("POST", self.url.get_secret_value(), body, self.timeout_s)
