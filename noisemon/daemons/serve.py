"""The serve daemon: answer HTTP."""

import asyncio
import logging
import socket

import uvicorn
from anyio.to_thread import current_default_thread_limiter

from noisemon.daemons.runtime import WAKE_EVERY_S, Runtime
from noisemon.errors import InputError
from noisemon.web.app import create_app

log = logging.getLogger(__name__)

MOST_CONNECTIONS = 500
"""Further ones are answered with 503. It is half of the usual limit on a process's open files."""

THREADS = 6
"""Each thread opens the store for itself, and may hold a reply of `web.max_rows` rows."""

SHUTDOWN_GRACE_S = 2
"""How long requests under way may delay a stop or a reload."""


def serve(runtime: Runtime) -> None:
    """Answer requests until the runtime stops."""
    web = runtime.project.settings.web
    config = uvicorn.Config(
        create_app(runtime.project),
        log_config=None,
        access_log=False,
        server_header=False,
        limit_concurrency=MOST_CONNECTIONS,
        timeout_graceful_shutdown=SHUTDOWN_GRACE_S,
    )
    with _listen(web.host, web.port) as listener:
        # Connections inherit this. Without it, each reply waits 40 ms for an acknowledgement.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        runtime.address = _url(web.host, listener)
        log.info("serving on %s", runtime.address)
        asyncio.run(_run(uvicorn.Server(config), listener, runtime))


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        return socket.create_server((host, port), family=family)
    except OSError as error:
        raise InputError(
            f"web.host, web.port: cannot listen on {host}:{port}: {error.strerror}"
        ) from None


def _url(host: str, listener: socket.socket) -> str:
    """With the port that the system chose, if the settings left that open."""
    _, port, *_ = listener.getsockname()
    if listener.family is socket.AF_INET6:
        return f"http://[{host}]:{port}"
    return f"http://{host}:{port}"


async def _run(server: uvicorn.Server, listener: socket.socket, runtime: Runtime) -> None:
    """The heartbeat comes from the event loop, so it stops if requests can no longer be served."""
    current_default_thread_limiter().total_tokens = THREADS
    serving = asyncio.create_task(server.serve([listener]))
    while not serving.done():
        if not runtime.going:
            server.should_exit = True
        if server.started:
            runtime.beat()
        await asyncio.sleep(WAKE_EVERY_S)
    await serving
