from typing import Annotated

import typer

from noisemon.cli import common
from noisemon.errors import InputError
from noisemon.times import parse_time


def show(
    name: Annotated[
        str | None, typer.Argument(metavar="TABLE", help="Without one, the tables are listed.")
    ] = None,
    folder: common.Folder = common.HERE,
    style: common.Formatted = common.Format.TABLE,
    station: Annotated[str | None, typer.Option(metavar="NET.STA", help="One station.")] = None,
    start: common.Start = None,
    end: common.End = None,
    where: Annotated[
        list[str] | None, typer.Option(metavar="COLUMN=VALUE", help="Rows with this value.")
    ] = None,
    profile: common.ProfileName = None,
) -> None:
    """Print a table of results."""
    from noisemon.analyses.registry import find_table, public_tables
    from noisemon.store.query import Query, select

    if name is None:
        rows = [{"table": t.name, "summary": t.summary} for t in public_tables().values()]
        common.print_rows(rows, ["table", "summary"], style)
        return
    if malformed := [item for item in where or () if "=" not in item]:
        raise InputError(f"--where {malformed[0]}: write it as COLUMN=VALUE")
    equal = dict(item.split("=", 1) for item in where or ())
    start_ns, end_ns = (parse_time(text) if text else None for text in (start, end))
    table, query = find_table(name), Query(station, start_ns, end_ns, equal, profile=profile)
    common.print_rows(select(common.open_project(folder), table, query), table.shown, style)


def register(app: typer.Typer) -> None:
    app.command(rich_help_panel="Results")(show)
