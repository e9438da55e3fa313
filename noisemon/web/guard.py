"""What every request passes first: the limits on rate and size, and the token for reading."""

import math
import time
from collections import OrderedDict
from collections.abc import Callable

from fastapi import HTTPException
from fastapi.responses import JSONResponse
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from noisemon.settings.web import WebSettings
from noisemon.web.access import may_read

MAX_ADDRESS_BYTES = 8192
PROBES = ("/healthz", "/readyz")

_BURST_S = 10
_MAX_CLIENTS = 10_000
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
}


class RateLimit:
    """A token bucket for each client. The clients that have been quiet longest are forgotten."""

    def __init__(self, per_s: float, clock: Callable[[], float] = time.monotonic) -> None:
        self._per_s, self._burst, self._clock = per_s, max(per_s * _BURST_S, 1), clock
        self._buckets: OrderedDict[str, tuple[float, float]] = OrderedDict()

    def wait_s(self, client: str) -> float:
        """0 if the client may make a request now, which is then counted."""
        now = self._clock()
        left, then = self._buckets.pop(client, (self._burst, now))
        left = min(self._burst, left + (now - then) * self._per_s)
        self._buckets[client] = (left - 1 if left >= 1 else left), now
        if len(self._buckets) > _MAX_CLIENTS:
            self._buckets.popitem(last=False)
        return max(0.0, (1 - left) / self._per_s)


class Guard:
    """ASGI middleware. With a `token`, everything but the probes needs it."""

    def __init__(self, app: ASGIApp, web: WebSettings, token: str | None) -> None:
        self._app, self._token = app, token
        self._rate, self._max_bytes = RateLimit(web.requests_per_s), web.max_request_bytes
        self._too_large = f"the request is over web.max_request_bytes ({self._max_bytes})"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return await self._app(scope, receive, send)
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self._max_bytes:
                raise HTTPException(413, self._too_large)
            return message

        async def labelled(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        return await (self._refusal(scope) or self._app)(scope, counted, labelled)

    def _refusal(self, scope: Scope) -> JSONResponse | None:
        headers = Headers(scope=scope)
        if scope["path"] in PROBES:
            return None
        if wait_s := self._rate.wait_s((scope.get("client") or ("",))[0]):
            retry = {"Retry-After": str(math.ceil(wait_s))}
            return JSONResponse({"detail": "more requests than web.requests_per_s"}, 429, retry)
        if len(scope["path"]) + len(scope["query_string"]) > MAX_ADDRESS_BYTES:
            return JSONResponse({"detail": f"the address is over {MAX_ADDRESS_BYTES} bytes"}, 414)
        if self._token and not may_read(headers.get("authorization", ""), self._token):
            detail = "this server needs its token, as a bearer token or as the password"
            return JSONResponse(
                {"detail": detail}, 401, {"WWW-Authenticate": 'Basic realm="noisemon"'}
            )
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length[:20]) > self._max_bytes:
            return JSONResponse({"detail": self._too_large}, 413)
        return None
