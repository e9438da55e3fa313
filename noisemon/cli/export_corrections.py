"""The command `noisemon export corrections`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import options


def corrections(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    folder: options.Folder = options.HERE,
    start: options.Start = None,
    end: options.End = None,
    station: Annotated[str | None, typer.Option(metavar="NET.STA", help="Only this one.")] = None,
    waveforms: Annotated[bool, typer.Option(help="Also copy the records, corrected.")] = True,
) -> None:
    """Write corrections.csv, and an SDS tree of corrected records. The originals stay as is."""
    from noisemon.analyses.diagnosis.clock.export import export_corrections

    project = options.open_project(folder)
    start_ns, end_ns = options.span(start, end)
    exported = export_corrections(project, out, start_ns, end_ns, station, waveforms)
    report = f"Wrote {exported.segments} segments to {out / 'corrections.csv'}."
    if waveforms:
        report += (
            f" Copied {exported.records:,} records, {exported.corrected_records:,} of them"
            " corrected."
        )
    print(report)


def register(app: typer.Typer) -> None:
    """Add the command to the group `export`."""
    options.export_app.command()(corrections)
