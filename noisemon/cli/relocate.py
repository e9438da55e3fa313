from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from noisemon.cli import common
from noisemon.errors import InputError, NoisemonError
from noisemon.times import HOUR

if TYPE_CHECKING:
    from noisemon.formats.quakeml import Event
    from noisemon.store.project import Project

_BRIEF = "event_id method status time lat lon major_km minor_km shift_km reference_station reason"


def relocate(
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[EVENTS.xml]...", help="QuakeML files, or folders of them."),
    ] = None,
    folder: common.Folder = common.HERE,
    start: common.Start = None,
    end: common.End = None,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the relocations as QuakeML.")
    ] = None,
    style: common.Formatted = common.Format.TABLE,
) -> None:
    """Relocate past events. Without files, those of events.service from --start to --end."""
    from noisemon.analyses.events.export import relocated_documents
    from noisemon.analyses.events.paths import measuring_of
    from noisemon.analyses.events.tables import EVENTS
    from noisemon.formats.quakeml import join_quakeml
    from noisemon.store.query import Query, select

    project, (start_ns, end_ns) = common.open_project(folder), common.span(start, end)
    measuring_of(project)
    if not (files or (start and end and project.settings.events.service)):
        raise InputError("give QuakeML files, or else --start and --end with events.service set")
    events, problems = _read(files) if files else _fetch(project, start_ns, end_ns)
    events = [e for e in events if not e.hypocentre or start_ns <= e.hypocentre.time_ns < end_ns]
    event_ids = _relocate(project, events)
    rows = [
        r for each in event_ids for r in select(project, EVENTS, Query(equal={"event_id": each}))
    ]
    if rows or not problems:
        common.print_rows(
            rows, _BRIEF.split() if style is common.Format.TABLE else EVENTS.shown, style
        )
        if out:
            out.write_bytes(join_quakeml(relocated_documents(project, event_ids)))
    if problems:
        raise InputError("\n".join(problems))
    if failed := [row["reason"] for row in rows if row["status"] == "failed"]:
        raise NoisemonError(failed[0])


def _read(paths: list[Path]) -> tuple[list["Event"], list[str]]:
    from noisemon.analyses.events.intake import read_file

    files = [f for path in paths for f in (sorted(path.glob("[!.]*")) if path.is_dir() else [path])]
    read = [read_file(file, str(file)) for file in files if not file.is_dir()]
    return [e for events, _ in read for e in events], [p for _, problems in read for p in problems]


def _fetch(project: "Project", start_ns: int, end_ns: int) -> tuple[list["Event"], list[str]]:
    from noisemon.analyses.events.intake import read_events
    from noisemon.analyses.events.service import ask_service

    return read_events(ask_service(project, start_ns, end_ns), "events.service")


def _relocate(project: "Project", events: list["Event"]) -> list[str]:
    from noisemon.analyses.events import agenda
    from noisemon.analyses.events.intake import admit
    from noisemon.analyses.events.tables import AGENDA
    from noisemon.pipeline.scan import scan_archive
    from noisemon.store.project import BusyError

    if times := [event.hypocentre.time_ns for event in events if event.hypocentre]:
        with suppress(BusyError), project.lock("correlate"):  # a running daemon does this itself
            scan_archive(project, min(times) - HOUR, max(times) + HOUR)
    for event in events:
        admit(project, event, insist=True)
    event_ids = list(dict.fromkeys(event.entry.event_id for event in events))
    with common.progress_bars() as progress:
        for done, event_id in enumerate(event_ids, 1):
            for held in AGENDA.get(
                project.results.db, "event_id = ? and withdrawn is null", event_id
            ):
                agenda.relocate(project, held | {"inputs": None})
            progress("Relocating", done, len(event_ids) * (len(event_ids) > 1))
    return event_ids


def events(
    out: Annotated[Path, typer.Option(metavar="FILE", help="The QuakeML file to write.")],
    folder: common.Folder = common.HERE,
    start: common.Start = None,
    end: common.End = None,
) -> None:
    """Write the relocated events as QuakeML, with the new origins beside the catalogue's."""
    from noisemon.analyses.events.export import located_between, relocated_documents
    from noisemon.formats.quakeml import join_quakeml

    project = common.open_project(folder)
    documents = relocated_documents(project, located_between(project, *common.span(start, end)))
    if not documents:
        raise NoisemonError(
            "no event has been relocated" + (" in that span" if start or end else "")
        )
    out.write_bytes(join_quakeml(documents))
    print(f"Wrote {len(documents)} events to {out}.")


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Run")(relocate)
    common.export_app.command()(events)
