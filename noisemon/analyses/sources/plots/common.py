"""The menus of these plots, and the stored rows that they choose."""

from collections.abc import Sequence

import numpy as np

from noisemon.analyses.sources.common import waves_of
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.record import RUNS
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.store.tables import Row, Table
from noisemon.views.figure import Points
from noisemon.views.parameters import stacks_of
from noisemon.views.plot import Chosen, Parameter


def _bands(project: Project, chosen: Chosen) -> dict[str, str]:
    return {
        f"{a:g}-{b:g}": f"{a:g} to {b:g} s"
        for a, b in stacks_of(project, chosen).lag_windows.bands_s
    }


WAVE = Parameter("wave", "Wave", lambda project, chosen: waves_of(stacks_of(project, chosen)))
BAND = Parameter("band", "Band", _bands)


def band_label(row: Row) -> str:
    return f"{row['period_min_s']:g} to {row['period_max_s']:g} s"


def job_reason(project: Project, job: str, otherwise: str) -> NotEnoughDataError:
    runs = RUNS.get(project.results.db, "job = ?", job)
    return NotEnoughDataError(
        (runs[0]["reason"] or otherwise) if runs else f"{job} has not run yet"
    )


def stored(
    project: Project, chosen: Chosen, table: Table, job: str, where: str = "1", *values: object
) -> list[Row]:
    """The rows of the chosen profile, wave and band, in order. Without any, the job's reason."""
    equal: Row = {n: chosen[n] for n in ("profile", "wave") if n in chosen and n in table.columns}
    if "band" in chosen and "period_min_s" in table.columns:
        place = list(_bands(project, chosen)).index(chosen["band"])
        equal["period_min_s"], equal["period_max_s"] = stacks_of(
            project, chosen
        ).lag_windows.bands_s[place]
    sql = " and ".join([where, *(f"{name} = ?" for name in equal)])
    order = f" order by {', '.join(table.key)}"
    if rows := table.get(project.results.db, sql + order, *values, *equal.values()):
        return rows
    raise job_reason(project, job, "the data give no result for this choice")


def columns(rows: Sequence[Row], *names: str) -> list[Array]:
    """As floats, with NaN for null."""
    return [np.array([row[name] for row in rows], float) for name in names]


def near(lon: Array, centre: float) -> Array:
    """Longitudes within 180 degrees of the centre."""
    return (lon - centre + 180) % 360 - 180 + centre


def station_points(project: Project, centre_lon: float) -> Points:
    sites = project.metadata.sites()
    lat, lon = np.array(list(sites.values())).T
    size = 8.0 if len(sites) <= 100 else 4.0
    return Points(
        near(lon, centre_lon),
        lat,
        label="stations",
        colour="black",
        symbol="triangle",
        text=list(sites),
        size=size,
    )
