"""The menus that choose a wave and a pair, and the rows that they stand for."""

from noisemon.analyses.dispersion.plan import Plan, wave_of
from noisemon.analyses.dispersion.tables import DISPERSION, DispersionPoint
from noisemon.store.project import Project
from noisemon.store.selection import Selection
from noisemon.store.tables import RowT, Table
from noisemon.views.parameters import PAIR, PROFILE
from noisemon.views.plot import Chosen, Parameter


def _waves(project: Project, chosen: Chosen) -> dict[str, str]:
    waves = [wave_of(component) for component in Plan.of(project, chosen["profile"]).components]
    return {wave: wave.capitalize() for wave in waves}


_WAVE = Parameter("wave", "Wave", _waves)
NETWORK_MENUS = (PROFILE, _WAVE)
PAIR_MENUS = (*PAIR, _WAVE)


def stations_of(chosen: Chosen) -> tuple[str, str]:
    """The chosen pair as the tables have it, with A sorting before B."""
    station_a, station_b = sorted([chosen["station"], chosen["partner"]])
    return station_a, station_b


def of_network(project: Project, table: Table[RowT], chosen: Chosen) -> Selection[RowT]:
    """The rows of the wave and profile that `NETWORK_MENUS` name."""
    return project.table(table).where(wave=chosen["wave"], profile=chosen["profile"])


def of_pair(project: Project, table: Table[RowT], chosen: Chosen) -> Selection[RowT]:
    """The rows of the pair, wave and profile that `PAIR_MENUS` name."""
    station_a, station_b = stations_of(chosen)
    return of_network(project, table, chosen).where(station_a=station_a, station_b=station_b)


def pair_points(project: Project, chosen: Chosen) -> list[DispersionPoint]:
    """The chosen pair's points, curve by curve."""
    return of_pair(project, DISPERSION, chosen).order_by("kind", "method", "period_s").rows()
