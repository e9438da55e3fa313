"""`noisemon replay`."""

import signal
import sys
from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli.options import HIGHEST_PORT

WAKE_S = 0.5
"""Signal handlers run only while the main thread is awake."""


def replay(
    path: Annotated[Path, typer.Argument(help="A waveform file, or a folder of them.")],
    port: Annotated[int, typer.Option(min=0, max=HIGHEST_PORT, help="On loopback.")] = 18000,
    speed: Annotated[float, typer.Option(min=0, help="Times real time; 0 is flat out.")] = 1,
    v4: Annotated[bool, typer.Option(help="Offer SeedLink 4 beside 3.")] = True,
) -> None:
    """Serve waveform files over SeedLink, until interrupted."""
    from noisemon.simulate.replay import ReplayServer
    from noisemon.simulate.ring import Ring

    ring = Ring.of_files(path)
    with ReplayServer(ring, port, speed, v4) as server:
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: server.closing.set())
        held = f"{len(ring.packets):,} records of {len(ring.channels)} channels"
        print(f"Serving {held} on 127.0.0.1:{server.port}", file=sys.stderr, flush=True)
        while not server.closing.wait(WAKE_S):
            pass


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Try it")(replay)
