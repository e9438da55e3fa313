"""`noisemon plot`."""

from pathlib import Path
from typing import Annotated

import typer

from noisemon.cli import options
from noisemon.cli.output import print_rows
from noisemon.errors import InputError


def plot(
    context: typer.Context,
    kind: Annotated[
        str | None, typer.Argument(metavar="KIND", help="Without one, the kinds are listed.")
    ] = None,
    folder: options.Folder = options.HERE,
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
        print_rows(rows, ["kind", "summary", "options"], options.Format.TABLE)
        return
    wanted = find_plot(kind)
    given = _own_options(context.args, kind, [parameter.name for parameter in wanted.parameters])
    if out is None:
        raise InputError("give the file to write with --out")
    # matplotlib takes a second to import, so the options are checked first.
    from noisemon.views.matplotlib_renderer import check_name, save

    check_name(out)
    save(wanted.figures(options.open_project(folder), given), out)
    print(f"Wrote {out}.")


def _own_options(words: list[str], kind: str, names: list[str]) -> dict[str, str]:
    """A kind's own options, as `--name value` or `--name=value`, which typer cannot know of."""
    given = {}
    rest = iter(words)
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
        network_and_station = given["channel"].split(".")[:2]
        given.setdefault("station", ".".join(network_and_station))
    return given


def register(app: typer.Typer) -> None:
    """Add the command."""
    settings = {"allow_extra_args": True, "ignore_unknown_options": True}
    app.command(rich_help_panel="Results", context_settings=settings)(plot)
