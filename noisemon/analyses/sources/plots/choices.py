"""The menus of these plots, and the stored rows that a choice in them stands for."""

from typing import Protocol

from noisemon.analyses.sources.gathers import waves_of
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.record import last_run
from noisemon.science.filters import Band
from noisemon.store.conditions import Condition
from noisemon.store.project import Project
from noisemon.store.tables import RowT, Table
from noisemon.views.parameters import stacks_of
from noisemon.views.plot import Chosen, Parameter


class InBand(Protocol):
    """A row that belongs to a band of periods."""

    @property
    def period_min_s(self) -> float:
        """The band's shortest period."""

    @property
    def period_max_s(self) -> float:
        """The band's longest period."""


def band_label(row: InBand) -> str:
    """The row's band as a title gives it, such as "3 to 30 s"."""
    return f"{row.period_min_s:g} to {row.period_max_s:g} s"


def _bands_by_option(project: Project, chosen: Chosen) -> dict[str, Band]:
    bands_s = stacks_of(project, chosen).lag_windows.bands_s
    return {f"{band_s[0]:g}-{band_s[1]:g}": band_s for band_s in bands_s}


def _band_options(project: Project, chosen: Chosen) -> dict[str, str]:
    bands_s = _bands_by_option(project, chosen)
    return {option: f"{band_s[0]:g} to {band_s[1]:g} s" for option, band_s in bands_s.items()}


def _wave_options(project: Project, chosen: Chosen) -> list[str]:
    return [wave.value for wave in waves_of(stacks_of(project, chosen))]


WAVE = Parameter("wave", "Wave", _wave_options)
BAND = Parameter("band", "Band", _band_options)


def chosen_rows(
    project: Project, chosen: Chosen, table: Table[RowT], job: str, *conditions: Condition
) -> list[RowT]:
    """The rows of the chosen profile, wave and band that meet the conditions, in the key's order.

    Where there are none, it raises the reason that `job`, which writes the table, last gave.
    """
    wanted = project.table(table).where(*conditions)
    if "profile" in chosen and "profile" in table.columns:
        wanted = wanted.where(profile=chosen["profile"])
    if "wave" in chosen and "wave" in table.columns:
        wanted = wanted.where(wave=chosen["wave"])
    if "band" in chosen and "period_min_s" in table.columns:
        # An option gives its periods rounded, and the rows hold them in full.
        shortest_s, longest_s = _bands_by_option(project, chosen)[chosen["band"]]
        wanted = wanted.where(period_min_s=shortest_s, period_max_s=longest_s)
    rows = wanted.order_by(*table.key).rows()
    if not rows:
        raise why_empty(project, job, "the data give no result for this choice")
    return rows


def why_empty(project: Project, job: str, otherwise: str) -> NotEnoughDataError:
    """The error for a panel without rows: the job's own reason, if its last run had one."""
    run = last_run(project, job)
    if run is None:
        return NotEnoughDataError(f"{job} has not run yet")
    return NotEnoughDataError(run.reason or otherwise)
