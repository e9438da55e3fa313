"""Write a shear-velocity model to a file."""

from collections.abc import Iterable
from pathlib import Path

from noisemon.analyses.shear.tables import SHEAR, ModelPoint
from noisemon.errors import NotEnoughDataError
from noisemon.formats.grids import write_shear
from noisemon.store.project import Project
from noisemon.store.query import shown


def write_model(out: Path, points: Iterable[ModelPoint]) -> None:
    """As CSV or netCDF, according to the file's name."""
    write_shear(out, shown(SHEAR, points), SHEAR.shown)


def export_model(project: Project, out: Path) -> int:
    """Write the project's model. Returns how many profiles it has."""
    points = project.table(SHEAR).order_by(*SHEAR.key).rows()
    if not points:
        raise NotEnoughDataError("there is no shear model yet; `noisemon show jobs` says why")
    write_model(out, points)
    return len({(point.lat, point.lon) for point in points})
