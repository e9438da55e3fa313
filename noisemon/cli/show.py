"""`noisemon show`."""

from typing import Annotated

import typer

from noisemon.cli import options
from noisemon.cli.output import print_rows
from noisemon.errors import InputError
from noisemon.times import parse_time


def show(
    name: Annotated[
        str | None, typer.Argument(metavar="TABLE", help="Without one, the tables are listed.")
    ] = None,
    folder: options.Folder = options.HERE,
    style: options.Formatted = options.Format.TABLE,
    station: Annotated[str | None, typer.Option(metavar="NET.STA", help="One station.")] = None,
    start: options.Start = None,
    end: options.End = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Rows with this value.")
    ] = None,
    profile: options.ProfileName = None,
) -> None:
    """Print a table of results."""
    from noisemon.analyses.registry import find_table, public_tables
    from noisemon.store.query import Query, select

    if name is None:
        rows = [{"table": t.name, "summary": t.summary} for t in public_tables().values()]
        print_rows(rows, ["table", "summary"], style)
        return
    equal = dict(_column_and_value(item) for item in where or ())
    start_ns = parse_time(start) if start else None
    end_ns = parse_time(end) if end else None
    table = find_table(name)
    query = Query(station, start_ns, end_ns, equal, profile=profile)
    print_rows(select(options.open_project(folder), table, query), table.shown, style)


def _column_and_value(item: str) -> tuple[str, str]:
    column, equals, value = item.partition("=")
    if not equals:
        raise InputError(f"--where {item}: write it as COLUMN=VALUE")
    return column, value


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Results")(show)
