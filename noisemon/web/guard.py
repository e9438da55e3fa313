"""What every request passes first: the limits on rate and size, and the token for reading."""

import math
from http import HTTPStatus

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from noisemon.settings.web import WebSettings
from noisemon.web.access import may_read
from noisemon.web.rate_limit import RateLimit

MAX_ADDRESS_BYTES = 8192
"""The limit that common proxies have too."""

PROBES = ("/healthz", "/readyz")

_LENGTH_DIGITS = 20
"""More digits are over any limit, and Python refuses to convert thousands of them."""

# Nothing loads from another site, and no other site may frame a page. Plotly needs inline styles.
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


class Guard:
    """ASGI middleware. With a `token`, everything but the probes needs it."""

    def __init__(self, app: ASGIApp, web: WebSettings, token: str | None) -> None:
        self._app = app
        self._token = token
        self._rate = RateLimit(web.requests_per_s)
        self._max_bytes = web.max_request_bytes
        self._too_large = f"the request is over web.max_request_bytes ({self._max_bytes})"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        received = 0

        async def counted() -> Message:
            """A body need not announce its length, so it is also counted as it comes."""
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._max_bytes:
                raise HTTPException(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, self._too_large)
            return message

        async def labelled(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = self._refusal(scope) or self._app
        return await answer(scope, counted, labelled)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        if scope["path"] in PROBES:
            return None
        client_host, *_ = scope.get("client") or ("",)
        wait_s = self._rate.wait_s(client_host)
        if wait_s:
            retry = {"Retry-After": str(math.ceil(wait_s))}
            why = "more requests than web.requests_per_s"
            return _refuse(HTTPStatus.TOO_MANY_REQUESTS, why, retry)
        if len(scope["path"]) + len(scope["query_string"]) > MAX_ADDRESS_BYTES:
            why = f"the address is over {MAX_ADDRESS_BYTES} bytes"
            return _refuse(HTTPStatus.REQUEST_URI_TOO_LONG, why)
        headers = Headers(scope=scope)
        if self._token and not may_read(headers.get("authorization", ""), self._token):
            why = "this server needs its token, as a bearer token or as the password"
            challenge = {"WWW-Authenticate": 'Basic realm="noisemon"'}
            return _refuse(HTTPStatus.UNAUTHORIZED, why, challenge)
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length[:_LENGTH_DIGITS]) > self._max_bytes:
            return _refuse(HTTPStatus.REQUEST_ENTITY_TOO_LARGE, self._too_large)
        return None


def _refuse(status: HTTPStatus, why: str, headers: dict[str, str] | None = None) -> JSONResponse:
    return JSONResponse({"detail": why}, status, headers)
