"""`noisemon relocate` and `noisemon export events`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import options
from noisemon.cli.output import print_rows, progress_bars
from noisemon.errors import InputError, NoisemonError

ANALYSIS = "events"

_BRIEF_COLUMNS = (
    "event_id",
    "method",
    "status",
    "time",
    "lat",
    "lon",
    "major_km",
    "minor_km",
    "shift_km",
    "reference_station",
    "reason",
)
"""Those that a table on a terminal has room for. JSON and CSV have all the columns."""


def relocate(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[EVENTS.xml]...", help="QuakeML files, or folders of them."),
    ] = None,
    folder: options.Folder = options.HERE,
    start: options.Start = None,
    end: options.End = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the relocations as QuakeML.")
    ] = None,
    style: options.Formatted = options.Format.TABLE,
) -> None:
    """Relocate past events. Without files, those of events.service from --start to --end."""
    from noisemon.analyses.events import on_demand
    from noisemon.analyses.events.export import relocated_documents
    from noisemon.analyses.events.parameters import pick_settings_of
    from noisemon.analyses.events.tables import EVENTS, EventStatus
    from noisemon.formats.quakeml import join_quakeml

    project = options.open_project(folder)
    start_ns, end_ns = options.span(start, end)
    # An unusable band or profile is bad input, and is refused before it can fail each event.
    pick_settings_of(project)
    can_ask_service = start and end and project.settings.events.service
    if not (files or can_ask_service):
        raise InputError("give QuakeML files, or else --start and --end with events.service set")

    found, problems = on_demand.find_events(project, files or [], start_ns, end_ns)
    event_ids = on_demand.take_in(project, found)
    with progress_bars() as progress:
        on_demand.relocate_afresh(project, event_ids, progress)

    rows = on_demand.shown_results(project, event_ids)
    if rows or not problems:
        print_rows(rows, _BRIEF_COLUMNS if style is options.Format.TABLE else EVENTS.shown, style)
        if out:
            out.write_bytes(join_quakeml(relocated_documents(project, event_ids)))
    if problems:
        raise InputError("\n".join(problems))
    for row in rows:
        if row["status"] == EventStatus.FAILED:
            raise NoisemonError(row["reason"])


def events(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The QuakeML file to write.")],
    folder: options.Folder = options.HERE,
    start: options.Start = None,
    end: options.End = None,
) -> None:
    """Write the relocated events as QuakeML, with the new origins beside the catalogue's."""
    from noisemon.analyses.events.export import located_between, relocated_documents
    from noisemon.formats.quakeml import join_quakeml

    project = options.open_project(folder)
    event_ids = located_between(project, *options.span(start, end))
    documents = relocated_documents(project, event_ids)
    if not documents:
        when = " in that span" if start or end else ""
        raise NoisemonError(f"no event has been relocated{when}")
    out.write_bytes(join_quakeml(documents))
    print(f"Wrote {len(documents)} events to {out}.")


def register(app: typer.Typer) -> None:
    """Add both commands."""
    app.command(rich_help_panel="Run")(relocate)
    options.export_app.command()(events)
