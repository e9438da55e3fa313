import os
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from noisemon.errors import InputError, NoisemonError
from noisemon.times import iso, to_datetime

if TYPE_CHECKING:
    from noisemon.store.project import Project

_SPEED = 7200


def demo(
    folder: Annotated[
        Path | None, typer.Option("--dir", help="Keep the project here; it must be new or empty.")
    ] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="The dashboard's port.")] = 8750,
    leave: Annotated[bool, typer.Option("--exit", help="Exit once the data are analysed.")] = False,
) -> None:
    """Stream a simulated network, with a clock fault and an event, through the real daemons."""
    from noisemon.analyses.events.folder import subfolder, write_whole
    from noisemon.daemons.backfill import backfill
    from noisemon.daemons.supervisor import supervise
    from noisemon.simulate.demo import END_NS, EVENT, FAULT, HOURS, write_demo
    from noisemon.simulate.network import START_NS
    from noisemon.simulate.replay import ReplayServer
    from noisemon.simulate.ring import Ring
    from noisemon.upkeep.init import create_project

    os.environ["NOISEMON_ROLE"] = "demo"
    with ExitStack() as cleanup:
        root = folder or Path(cleanup.enter_context(tempfile.TemporaryDirectory("-noisemon")))
        if root.exists() and any(root.iterdir()):
            raise InputError(f"--dir {root} is not empty")
        print(f"Simulating {HOURS} hours of noise at 16 stations in {root} ...", file=sys.stderr)
        write_demo(root / "simulated")
        print(
            f"Planted: {FAULT.station} stamps {FAULT.offset_s} s late from {iso(FAULT.start_ns)}."
        )
        print(f"Planted: an event at {EVENT.lat}, {EVENT.lon}, which the catalogue puts 9 km off.")
        server = cleanup.enter_context(
            ReplayServer(Ring.of_files(root / "simulated/sds"), 0, _SPEED)
        )
        settings = {
            "inventory": {"paths": ["simulated/stations.xml"]},
            "seedlink": {"servers": [f"127.0.0.1:{server.port}"], "start": to_datetime(START_NS)},
            "web": {"port": port},
        }
        project = create_project(root, settings)
        catalogue = (root / "simulated/catalogue.xml").read_bytes()
        write_whole(subfolder(project, "inbox") / "catalogue.xml", catalogue)
        narrator = _Narrator(project, FAULT.station)
        if supervise(project, END_NS if leave else None, narrator.watch) and leave:
            backfill(project, end_ns=END_NS)
            narrator.watch()
        if leave and not narrator.found:
            raise NoisemonError("the planted clock fault was not found")


class _Narrator:
    def __init__(self, project: "Project", faulty: str) -> None:
        self.project, self.faulty = project, faulty
        self.found, self._told = False, set[object]()

    def _say(self, key: object, text: str) -> None:
        if key not in self._told:
            self._told.add(key)
            print(text, flush=True)

    def watch(self) -> bool:
        from noisemon.alerts.lifecycle import open_alerts
        from noisemon.analyses.events.tables import EVENTS
        from noisemon.store.heartbeat import read_heartbeat
        from noisemon.web.access import project_token

        if (beat := read_heartbeat(self.project.state, "serve")) and beat.address:
            self._say("address", f"Dashboard: {beat.address}  (Ctrl-C stops the demo)")
            self._say("token", f"Token for acknowledging alerts: {project_token(self.project)}")
        for alert in open_alerts(self.project):
            if alert["raised"]:
                self.found |= (alert["kind"], alert["station"]) == ("clock_error", self.faulty)
                self._say(
                    alert["id"],
                    f"Found at {iso(alert['raised'])}: {alert['kind']}: {alert['message']}",
                )
        for row in EVENTS.get(self.project.results.db, "status = 'ok' order by rank"):
            place = f"{row['lat']:.3f}, {row['lon']:.3f}, within {row['major_km']:.1f} km"
            self._say(row["event_id"], f"Relocated {row['event_id']} to {place}.")
        return False


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Try it")(demo)
