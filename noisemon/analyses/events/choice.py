"""The menus that choose an event and a method, and what is stored of the chosen relocation."""

from typing import NamedTuple

from noisemon.analyses.events.plot_data import PlotData, load_plot_data
from noisemon.analyses.events.tables import EVENTS, RESIDUALS, EventStatus, Residual
from noisemon.errors import NotEnoughDataError
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import SECOND, floor_to, iso
from noisemon.views.plot import Chosen, Parameter

MOST_LISTED_RESULTS = 1500
"""The rows behind a menu or a listing: 500 events by three methods. It keeps a page quick."""

_ID_CHARACTERS = 40
"""A menu shows this much of the end of an id, which is where ids differ."""


class Solution(NamedTuple):
    """The columns of an `EventResult` that are shown of a relocation, none of which is None."""

    event_id: str
    method: str
    time: int
    time_sigma_s: float
    lat: float
    lon: float
    major_km: float
    minor_km: float
    major_azimuth_deg: float
    reference_station: str
    reference_km: float
    remote_stations: int
    gap_deg: float
    misfit_s: float
    shift_km: float
    shift_azimuth_deg: float
    shift_s: float
    catalogue_lat: float
    catalogue_lon: float


def chosen_solution(project: Project, chosen: Chosen) -> Solution:
    """The chosen relocation. Raises NotEnoughDataError with the reason why there is none."""
    results = project.table(EVENTS).where(event_id=chosen["event"], method=chosen["method"])
    if solutions := results.where(status=EventStatus.OK).parts(Solution):
        return solutions[0]
    refusal = results.first()
    if refusal is None:
        raise NotEnoughDataError("the event is being revised")
    raise NotEnoughDataError(f"{refusal.status}: {refusal.reason}")


def chosen_details(project: Project, chosen: Chosen) -> tuple[Solution, PlotData]:
    """The chosen relocation with its arrays. Raises NotEnoughDataError if either is lacking."""
    solution = chosen_solution(project, chosen)
    plot_data = load_plot_data(project, chosen["event"], chosen["method"])
    if plot_data is None:
        raise NotEnoughDataError("its details have expired; `noisemon relocate` makes them again")
    return solution, plot_data


def chosen_residuals(project: Project, chosen: Chosen) -> list[Residual]:
    """The chosen relocation's residuals. Raises NotEnoughDataError as `chosen_details` does."""
    # The residuals expire together with the arrays.
    chosen_details(project, chosen)
    return project.table(RESIDUALS).where(event_id=chosen["event"], method=chosen["method"]).rows()


def _event_options(project: Project, chosen: Chosen) -> dict[str, str]:
    """Relocated events come first, the newest of them on top."""
    # Events of the same time stay in the order in which they were written.
    newest_first = project.table(EVENTS).order_by("-catalogue_time", "rowid")
    results = newest_first.where(status=EventStatus.OK).limit(MOST_LISTED_RESULTS).rows()
    others = newest_first.where(col("status").differs_from(EventStatus.OK))
    results += others.limit(MOST_LISTED_RESULTS - len(results)).rows()
    if not results:
        raise NotEnoughDataError("no event has come in; set events.service, or use events/inbox")

    labels = {}
    for result in results:
        time = iso(floor_to(result.catalogue_time, SECOND))
        labels[result.event_id] = f"{time}  {result.event_id[-_ID_CHARACTERS:]}"
    return labels


def _method_options(project: Project, chosen: Chosen) -> list[str]:
    return project.table(EVENTS).where(event_id=chosen["event"]).order_by("rank").values("method")


CHOICE = (
    Parameter("event", "Event", _event_options),
    Parameter("method", "Method", _method_options),
)
"""The parameters of everything that shows one relocation."""
