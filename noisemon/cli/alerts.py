"""Try the receivers, acknowledge alerts, and silence them."""

import getpass
import time
from fnmatch import fnmatchcase
from typing import Annotated, get_args

import typer

from noisemon.cli.common import HERE, End, Folder, Start, open_project
from noisemon.errors import InputError, NoisemonError
from noisemon.times import LATEST, iso, ns, parse_time

By = Annotated[str | None, typer.Option(help="Your name. By default, your login.")]
Comment = Annotated[str, typer.Option(help="A note for the other operators.")]


def try_out(folder: Folder = HERE) -> None:
    """Send a test message to each receiver."""
    from noisemon.alerts.delivery import try_receivers

    project, outcomes = open_project(folder), []
    print("ok       log")
    for name, failure in try_receivers(project):
        print(f"FAILED   {name} {failure}" if failure else f"ok       {name}", flush=True)
        outcomes.append(failure)
    if not outcomes:
        print("note     no other receiver: set webhooks, alertmanagers or email_to under [alerts]")
    if failed := sum(map(bool, outcomes)):
        raise NoisemonError(f"{failed} of {len(outcomes)} receivers failed")


def acknowledge(
    numbers: Annotated[list[int], typer.Argument(metavar="ID...", help="From `show alerts`.")],
    folder: Folder = HERE,
    by: By = None,
    comment: Comment = "",
) -> None:
    """Take note of alerts, which stops their reminders."""
    from noisemon.alerts.lifecycle import ALERT_LOG

    project = open_project(folder)
    raised = {row["id"] for row in ALERT_LOG.get(project.results.db, "raised is not null")}
    if unknown := [number for number in numbers if number not in raised]:
        raise InputError(f"there is no alert {unknown[0]}; `noisemon show alerts` lists them")
    for number in numbers:
        project.operator.acknowledge(number, time.time_ns(), by or _login(), comment)
        print(f"Acknowledged alert {number}.")


def silence(
    folder: Folder = HERE,
    station: Annotated[str, typer.Option(help="NET.STA, or a pattern such as 'NET.*'.")] = "*",
    kind: Annotated[str, typer.Option(help="An alert kind, or a pattern.")] = "*",
    start: Start = None,
    end: End = None,
    hours: Annotated[float | None, typer.Option(help="Its length, instead of --end.")] = None,
    by: By = None,
    comment: Comment = "",
) -> None:
    """Deliver no matching alerts during a maintenance window. They are still recorded."""
    from noisemon.alerts.lifecycle import Kind

    project, now_ns = open_project(folder), time.time_ns()
    if (end is None) == (hours is None):
        raise InputError("give either --end or --hours")
    if hours is not None and not 0 < hours < 1e6:
        raise InputError(f"--hours {hours:g} is not a usable length")
    if not any(fnmatchcase(known, kind.lower()) for known in get_args(Kind)):
        raise InputError(f"--kind {kind} matches none of {', '.join(get_args(Kind))}")
    if not any(fnmatchcase(known, station.upper()) for known in ("", *project.metadata.sites())):
        raise InputError(f"--station {station} matches no station of the project")
    start_ns = parse_time(start) if start else now_ns
    end_ns = parse_time(end) if end else min(start_ns + ns(3600 * (hours or 0)), LATEST)
    if end_ns <= now_ns:
        raise InputError(f"{iso(end_ns)} has passed; silences go by the wall clock")
    number = project.operator.silence(station, kind, start_ns, end_ns, by or _login(), comment)
    print(f"Silence {number} lasts until {iso(end_ns // 10**9 * 10**9)}.")


def unsilence(
    number: Annotated[int, typer.Argument(metavar="ID", max=2**62, help="From `show silences`.")],
    folder: Folder = HERE,
) -> None:
    """End a silence now."""
    open_project(folder).operator.end_silence(number, time.time_ns())
    print(f"Ended silence {number}.")


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


def register(app: typer.Typer) -> None:
    alerts = typer.Typer(no_args_is_help=True, help=__doc__)
    alerts.command("test")(try_out)
    for command in (acknowledge, silence, unsilence):
        alerts.command()(command)
    app.add_typer(alerts, name="alerts", rich_help_panel="Run")
