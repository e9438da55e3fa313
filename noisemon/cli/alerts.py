"""Try the receivers, acknowledge alerts, and silence them."""

import getpass
import time
from collections.abc import Iterable
from fnmatch import fnmatchcase
from typing import Annotated, get_args

import typer

from noisemon.cli.options import HERE, End, Folder, Start, open_project
from noisemon.errors import InputError, NoisemonError
from noisemon.times import HOUR_S, LATEST, SECOND, floor_to, iso, ns, parse_time

LONGEST_SILENCE_HOURS = 1e6
"""Over a century, and still within the range of a time in nanoseconds."""

HIGHEST_ID = 2**62
"""SQLite's integers end at 2**63. The store is not asked, since `--help` does not import it."""

By = Annotated[str | None, typer.Option(help="Your name. By default, your login.")]
Comment = Annotated[str, typer.Option(help="A note for the other operators.")]


def try_out(folder: Folder = HERE) -> None:
    """Send a test message to each receiver."""
    from noisemon.alerts.delivery import try_receivers

    project = open_project(folder)
    failures = []
    print("ok       log")
    for name, failure in try_receivers(project):
        print(f"FAILED   {name} {failure}" if failure else f"ok       {name}", flush=True)
        failures.append(failure)
    if not failures:
        print("note     no other receiver: set webhooks, alertmanagers or email_to under [alerts]")
    failed = sum(1 for failure in failures if failure)
    if failed:
        raise NoisemonError(f"{failed} of {len(failures)} receivers failed")


def acknowledge(
    numbers: Annotated[list[int], typer.Argument(metavar="ID...", help="From `show alerts`.")],
    folder: Folder = HERE,
    by: By = None,
    comment: Comment = "",
) -> None:
    """Take note of alerts, which stops their reminders."""
    from noisemon.alerts.history import raised_alerts

    project = open_project(folder)
    raised = {alert.id for alert in raised_alerts(project)}
    for number in numbers:
        if number not in raised:
            raise InputError(f"there is no alert {number}; `noisemon show alerts` lists them")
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
    project = open_project(folder)
    if (end is None) == (hours is None):
        raise InputError("give either --end or --hours")
    if hours is not None and not 0 < hours < LONGEST_SILENCE_HOURS:
        raise InputError(f"--hours {hours:g} is not a usable length")
    _check_patterns(station, kind, project.metadata.sites())
    now_ns = time.time_ns()
    start_ns = parse_time(start) if start else now_ns
    end_ns = parse_time(end) if end else min(start_ns + ns(HOUR_S * (hours or 0)), LATEST)
    if end_ns <= now_ns:
        raise InputError(f"{iso(end_ns)} has passed; silences go by the wall clock")
    number = project.operator.silence(station, kind, start_ns, end_ns, by or _login(), comment)
    print(f"Silence {number} lasts until {iso(floor_to(end_ns, SECOND))}.")


def _check_patterns(station: str, kind: str, stations: Iterable[str]) -> None:
    """A pattern that matches nothing is a slip, which would leave someone to be paged."""
    from noisemon.alerts.lifecycle import Kind

    kinds = get_args(Kind)
    if not any(fnmatchcase(known, kind.lower()) for known in kinds):
        raise InputError(f"--kind {kind} matches none of {', '.join(kinds)}")
    # An alert on the whole network has the empty name.
    if not any(fnmatchcase(known, station.upper()) for known in ("", *stations)):
        raise InputError(f"--station {station} matches no station of the project")


def unsilence(
    number: Annotated[
        int, typer.Argument(metavar="ID", max=HIGHEST_ID, help="From `show silences`.")
    ],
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
    """Add the commands."""
    alerts = typer.Typer(no_args_is_help=True, help=__doc__)
    alerts.command("test")(try_out)
    for command in (acknowledge, silence, unsilence):
        alerts.command()(command)
    app.add_typer(alerts, name="alerts", rich_help_panel="Run")
