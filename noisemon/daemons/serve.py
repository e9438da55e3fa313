"""The serve daemon: answer HTTP."""

import asyncio
import logging
import socket

import uvicorn
from anyio.to_thread import current_default_thread_limiter

from noisemon.daemons.runtime import Runtime
from noisemon.errors import InputError
from noisemon.web.app import create_app

log = logging.getLogger(__name__)

_MAX_CONNECTIONS = 500
_THREADS = 6
"""Each thread opens the store for itself, and may hold a reply of `web.max_rows` rows."""


def serve(runtime: Runtime) -> None:
    web, app = runtime.project.settings.web, create_app(runtime.project)
    family = socket.AF_INET6 if ":" in web.host else socket.AF_INET
    try:
        listener = socket.create_server((web.host, web.port), family=family)
    except OSError as error:
        raise InputError(
            f"web.host, web.port: cannot listen on {web.host}:{web.port}: {error.strerror}"
        ) from None
    with listener:
        # Connections inherit this. Without it, each reply waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        host = f"[{web.host}]" if ":" in web.host else web.host
        runtime.address = f"http://{host}:{listener.getsockname()[1]}"
        log.info("serving on %s", runtime.address)
        config = uvicorn.Config(
            app,
            log_config=None,
            access_log=False,
            server_header=False,
            limit_concurrency=_MAX_CONNECTIONS,
            timeout_graceful_shutdown=2,
        )
        asyncio.run(_run(uvicorn.Server(config), listener, runtime))


async def _run(server: uvicorn.Server, listener: socket.socket, runtime: Runtime) -> None:
    """The heartbeat comes from the event loop, so it stops if requests can no longer be served."""
    current_default_thread_limiter().total_tokens = _THREADS
    serving = asyncio.create_task(server.serve([listener]))
    while not serving.done():
        server.should_exit |= not runtime.going
        if server.started:
            runtime.beat()
        await asyncio.sleep(0.1)
    await serving
