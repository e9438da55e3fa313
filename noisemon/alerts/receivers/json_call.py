"""Send JSON over HTTP, and report a failure without quoting the URL, which may hold a secret."""

import json
from http import HTTPStatus
from typing import Any

from noisemon.alerts.message import RefusedError, UnreachableError

_ABOUT_THE_MESSAGE = (
    HTTPStatus.BAD_REQUEST,
    HTTPStatus.NOT_FOUND,
    HTTPStatus.CONFLICT,
    HTTPStatus.REQUEST_ENTITY_TOO_LARGE,
    HTTPStatus.UNSUPPORTED_MEDIA_TYPE,
    HTTPStatus.UNPROCESSABLE_ENTITY,
)
"""After these statuses the receiver may still take other messages."""

MOST_REPLY_BYTES = 4096
"""The only reply that is needed holds one id. A receiver cannot make us read without end."""


def call(method: str, url: str, body: Any, timeout_s: float, read: bool = False) -> Any:
    """With `read`, returns the reply if it is short JSON. Redirects are not followed."""
    import requests

    try:
        with requests.request(
            method, url, json=body, timeout=timeout_s, allow_redirects=False, stream=True
        ) as reply:
            status = reply.status_code
            content = next(reply.iter_content(MOST_REPLY_BYTES), b"") if read else b""
    except requests.Timeout:
        raise UnreachableError(f"no answer within {timeout_s:g} s") from None
    except (requests.RequestException, ValueError, OSError) as error:
        raise UnreachableError(f"cannot be reached ({_cause(error)})") from None
    _require_success(status)
    try:
        return json.loads(content)
    except ValueError:
        return None


def _require_success(status: int) -> None:
    if HTTPStatus.OK <= status < HTTPStatus.MULTIPLE_CHOICES:
        return
    # The receiver's own phrase is not used, since it could repeat the URL.
    phrase = next((known.phrase for known in HTTPStatus if known == status), "")
    failure = RefusedError if status in _ABOUT_THE_MESSAGE else UnreachableError
    raise failure(f"answered {status} {phrase}".strip())


def _cause(error: BaseException) -> str:
    """The system's words for it. The library's own would include the URL."""
    inner: BaseException | None = error
    while inner is not None:
        if isinstance(inner, OSError) and isinstance(inner.errno, int) and inner.strerror:
            return inner.strerror
        inner = inner.__cause__ or inner.__context__
    return type(error).__name__
