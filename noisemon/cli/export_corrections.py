from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import common


def corrections(
    out: Annotated[Path, typer.Option(metavar="FOLDER", help="Where to write.")],
    folder: common.Folder = common.HERE,
    start: common.Start = None,
    end: common.End = None,
    station: Annotated[str | None, typer.Option(metavar="NET.STA", help="Only this one.")] = None,
    waveforms: Annotated[bool, typer.Option(help="Also copy the records, corrected.")] = True,
) -> None:
    """Write corrections.csv, and an SDS tree of corrected records. The originals stay as is."""
    from noisemon.analyses.diagnosis.clock.export import export_corrections

    project, span = common.open_project(folder), common.span(start, end)
    segments, records, changed = export_corrections(project, out, *span, station, waveforms)
    copied = f" Copied {records:,} records, {changed:,} of them corrected." if waveforms else ""
    print(f"Wrote {segments} segments to {out / 'corrections.csv'}.{copied}")


def register(app: typer.Typer) -> None:
    common.export_app.command()(corrections)
