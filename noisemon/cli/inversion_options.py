"""The options that the commands for maps and for shear velocity share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TypeVar

import typer

from noisemon.cli.options import Kind, Wave
from noisemon.errors import InputError

if TYPE_CHECKING:
    from noisemon.settings.section import Section

SectionT = TypeVar("SectionT", bound="Section")

FROM_THE_DATA = "from the data"
"""What the help gives as the default of an option that the inversion otherwise chooses."""

FileWave = Annotated[Wave, typer.Option(case_sensitive=False, help="What the file measures.")]
FileKind = Annotated[Kind, typer.Option(case_sensitive=False, help="What the file measures.")]
GridFile = Annotated[Path, typer.Option(metavar="FILE", help="A .csv or a .nc (netCDF) file.")]
OptionalGridFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Write a .csv or a .nc (netCDF) file instead.")
]


def settings_from(section: type[SectionT], **options: Any) -> SectionT:
    """A section of settings from the options that were given, with errors that name the option."""
    from pydantic import ValidationError

    given = {name: value for name, value in options.items() if value is not None}
    try:
        return section(**given)
    except ValidationError as error:
        first = error.errors()[0]
        option = str(first["loc"][0]).replace("_", "-")
        raise InputError(f"--{option} {first['input']}: {first['msg'].lower()}") from None
