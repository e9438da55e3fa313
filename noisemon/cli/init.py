"""`noisemon init`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperCommand

from noisemon.errors import InputError


class _ManyInventories(TyperCommand):
    """Lets one --inventory take several paths, as a shell's wildcard gives them."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Repeat the option before each further path, unless DIR is still to come."""
        if args and args[0].startswith("-"):
            return super().parse_args(ctx, args)
        repeated: list[str] = []
        option = ""
        for argument in args:
            if argument.startswith("-"):
                option = argument
            elif option == "--inventory" and repeated[-1] != option:
                repeated.append(option)
            repeated.append(argument)
        return super().parse_args(ctx, repeated)


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The project folder to make.")],
    inventory: Annotated[
        list[str],
        typer.Option(
            metavar="PATH...",
            help="StationXML, dataless SEED or CSV files, folders, or a station service's URL.",
        ),
    ],
    seedlink: Annotated[
        list[str] | None, typer.Option(metavar="HOST:PORT", help="A server; may be repeated.")
    ] = None,
    archive: Annotated[
        Path | None, typer.Option(help="An SDS tree or folder of waveforms, which is only read.")
    ] = None,
    assignments: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="A dotted key and a TOML value."),
    ] = None,
) -> None:
    """Make a project, with settings chosen for the network."""
    from noisemon.formats.inventory import is_url
    from noisemon.settings.file import merged, parse_assignments
    from noisemon.upkeep.init import create_project

    sources = [source if is_url(source) else str(Path(source).resolve()) for source in inventory]
    given: dict[str, Any] = {"inventory": {"paths": sources}}
    if seedlink:
        given["seedlink"] = {"servers": seedlink}
    if archive:
        if not archive.is_dir():
            raise InputError(f"--archive {archive}: not a folder")
        given["archive"] = {"path": str(archive.resolve())}
    project = create_project(folder, merged(given, parse_assignments(assignments or ())))
    print(f"Wrote {folder / 'noisemon.toml'} for {len(project.metadata.sites())} stations.")
    for name, profile in project.settings.profiles.items():
        short_s, long_s = profile.band_s
        print(
            f"Profile {name}: {profile.components} at {profile.sampling_rate_hz:g} Hz, periods "
            f"{short_s:g} to {long_s:g} s, lags to {profile.max_lag_s:g} s."
        )
    following = "run" if project.settings.seedlink.servers else "backfill"
    print(f"Next: noisemon check -c {folder}, then noisemon {following} -c {folder}")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(cls=_ManyInventories, rich_help_panel="Set up")(init)
