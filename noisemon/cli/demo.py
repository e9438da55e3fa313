"""`noisemon demo`."""

import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from noisemon import analyses
from noisemon.cli.logs import log_as
from noisemon.cli.options import HIGHEST_PORT
from noisemon.errors import InputError, NoisemonError
from noisemon.times import iso, to_datetime

if TYPE_CHECKING:
    from noisemon.store.project import Project

SPEED = 7200
"""Times real time: two hours of data a second, which the daemons keep up with on two cores."""


def demo(
    folder: Annotated[
        Path | None, typer.Option("--dir", help="Keep the project here; it must be new or empty.")
    ] = None,
    port: Annotated[
        int, typer.Option(min=0, max=HIGHEST_PORT, help="The dashboard's port.")
    ] = 8750,
    leave: Annotated[bool, typer.Option("--exit", help="Exit once the data are analysed.")] = False,
) -> None:
    """Stream a simulated network, with a clock fault and an event, through the real daemons."""
    from noisemon.cli.narrator import Narrator
    from noisemon.daemons.backfill import backfill
    from noisemon.daemons.supervisor import supervise
    from noisemon.simulate.demo import END_NS, FAULT
    from noisemon.simulate.replay import ReplayServer
    from noisemon.simulate.ring import Ring

    log_as("demo")
    with ExitStack() as cleanup:
        root = folder or Path(cleanup.enter_context(tempfile.TemporaryDirectory("-noisemon")))
        if root.exists() and any(root.iterdir()):
            raise InputError(f"--dir {root} is not empty")
        _simulate(root)
        ring = Ring.of_files(root / "simulated/sds")
        server = cleanup.enter_context(ReplayServer(ring, 0, SPEED))
        project = _make_project(root, server.port, port)
        narrator = Narrator(project, FAULT.station)
        arrived = supervise(project, END_NS if leave else None, narrator.watch)
        if arrived and leave:
            backfill(project, end_ns=END_NS)
            narrator.watch()
        if leave and not narrator.found:
            raise NoisemonError("the planted clock fault was not found")


def _simulate(root: Path) -> None:
    from noisemon.simulate.demo import EVENT, FAULT, HOURS, write_demo

    print(f"Simulating {HOURS} hours of noise at 16 stations in {root} ...", file=sys.stderr)
    write_demo(root / "simulated")
    print(f"Planted: {FAULT.station} stamps {FAULT.offset_s} s late from {iso(FAULT.start_ns)}.")
    print(f"Planted: an event at {EVENT.lat}, {EVENT.lon}, which the catalogue puts 9 km off.")


def _make_project(root: Path, seedlink_port: int, web_port: int) -> "Project":
    """A project that listens to the replay, with the simulated catalogue in its watched folder."""
    from noisemon.simulate.network import START_NS
    from noisemon.upkeep.init import create_project

    settings = {
        "inventory": {"paths": ["simulated/stations.xml"]},
        "seedlink": {"servers": [f"127.0.0.1:{seedlink_port}"], "start": to_datetime(START_NS)},
        "web": {"port": web_port},
    }
    project = create_project(root, settings)
    if "events" in analyses.NAMES:
        from noisemon.analyses.events.folder import subfolder, write_whole

        catalogue = (root / "simulated/catalogue.xml").read_bytes()
        write_whole(subfolder(project, "inbox") / "catalogue.xml", catalogue)
    return project


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Try it")(demo)
