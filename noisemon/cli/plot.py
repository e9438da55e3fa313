from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import common
from noisemon.errors import InputError


def plot(
    context: typer.Context,
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help="Without one, the kinds are listed.")
    ] = None,
    folder: common.Folder = common.HERE,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="A PNG, PDF or SVG.")] = None,
) -> None:
    """Draw a figure. Each kind has options of its own, such as --station NET.STA."""
    from noisemon.analyses.registry import all_plots, find_plot

    if kind is None:
        rows = [
            {
                "kind": each.name,
                "summary": each.summary,
                "options": " ".join(f"--{parameter.name}" for parameter in each.parameters),
            }
            for each in all_plots().values()
        ]
        common.print_rows(rows, ["kind", "summary", "options"], common.Format.TABLE)
        return
    wanted = find_plot(kind)
    given = _options(context.args, kind, [parameter.name for parameter in wanted.parameters])
    if out is None:
        raise InputError("give the file to write with --out")
    from noisemon.views.matplotlib_renderer import check_name, save

    check_name(out)
    save(wanted.figures(common.open_project(folder), given), out)
    print(f"Wrote {out}.")


def _options(words: list[str], kind: str, names: list[str]) -> dict[str, str]:
    given, rest = {}, iter(words)
    for word in rest:
        option, equals, value = word.partition("=")
        name = option.removeprefix("--").replace("-", "_")
        if not option.startswith("--") or name not in names:
            known = ", ".join(f"--{each}" for each in names) or "none"
            raise InputError(f"the {kind} plot has no option {option}; it has {known}")
        given[name] = value if equals else next(rest, "")
        if not given[name]:
            raise InputError(f"{option} needs a value")
    if "channel" in given:
        given.setdefault("station", ".".join(given["channel"].split(".")[:2]))
    return given


def register(app: typer.Typer) -> None:
    settings = {"allow_extra_args": True, "ignore_unknown_options": True}
    app.command(rich_help_panel="Results", context_settings=settings)(plot)
