"""`noisemon verify`."""

from typing import Annotated

import typer

from noisemon.cli.options import HERE, Folder, open_project
from noisemon.cli.output import progress_bars
from noisemon.errors import NoisemonError


def verify(
    folder: Folder = HERE,
    mend: Annotated[
        bool,
        typer.Option("--repair", help="Rebuild what the archive allows. Stop the daemons first."),
    ] = False,
) -> None:
    """Look for damage in the databases, the stacks and noisemon's own archive."""
    from noisemon.daemons.backfill import backfill_closed_slots
    from noisemon.upkeep.verify import find_damage, repair

    project = open_project(folder)
    damages = find_damage(project)
    for damage in damages:
        print(f"{damage.path.relative_to(project.root)}: {damage.problem}")
    if not damages:
        print("No damage found.")
        return
    if not mend:
        raise NoisemonError(f"{len(damages)} files are damaged; stop the daemons and add --repair")
    with progress_bars() as progress:
        project = repair(project, damages)
        backfill_closed_slots(project, progress)
    if remaining := find_damage(project):
        raise NoisemonError(f"{remaining[0].path} is still damaged: {remaining[0].problem}")
    lost = sum(project.stacks(name).lost_slot_count for name in project.settings.profiles)
    if lost:
        print(f"Repaired. {lost} slots are lost, since their records are gone.")
    else:
        print("Repaired.")


def register(app: typer.Typer) -> None:
    """Add the command."""
    app.command(rich_help_panel="Look after it")(verify)
