"""The dashboard's page of events."""

from urllib.parse import urlencode

from noisemon.analyses.events.choice import CHOICE, MOST_LISTED_RESULTS, Solution, chosen_solution
from noisemon.analyses.events.service import POLLS
from noisemon.analyses.events.tables import EVENTS, PROBLEMS
from noisemon.store.project import Project
from noisemon.store.query import Query, Shown, select
from noisemon.times import iso
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen

_MOST_LISTED_PROBLEMS = 200
"""The newest are the ones to mend. `noisemon show event_problems` has the rest."""
_TO_TENTHS = len("00:00:00.0")
"""The characters of a time of day that are shown."""

_CHART_HEIGHT = 520
"""In pixels. It gives two dozen waveforms room, and the two dispersion figures share it."""


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    """The headline values of the chosen relocation."""
    solution = chosen_solution(project, chosen)
    query = urlencode({"event_id": solution.event_id})
    return [
        Fact(
            "Epicentre",
            f"{solution.lat:.3f}, {solution.lon:.3f}",
            "as QuakeML",
            link=f"api/v1/events/quakeml?{query}",
        ),
        _origin_time(solution),
        Fact(
            "90% ellipse",
            f"{solution.major_km:.2g} by {solution.minor_km:.2g} km",
            f"semi-axes; major at {solution.major_azimuth_deg:.0f}°",
        ),
        Fact(
            "Shift",
            f"{solution.shift_km:.1f} km",
            f"towards {solution.shift_azimuth_deg:.0f}°, {solution.shift_s:+.1f} s",
        ),
        Fact("Reference", solution.reference_station, f"{solution.reference_km:.1f} km away"),
        Fact(
            "Remote stations",
            solution.remote_stations,
            f"gap {solution.gap_deg:.0f}°, misfit {solution.misfit_s:.2g} s",
        ),
    ]


def _origin_time(solution: Solution) -> Fact:
    date, time_of_day = iso(solution.time).removesuffix("Z").split("T")
    detail = f"± {solution.time_sigma_s:.2g} s, {date} UTC"
    return Fact("Origin time", time_of_day[:_TO_TENTHS], detail)


def _results(project: Project, _: Chosen) -> list[Shown]:
    return select(project, EVENTS, Query(order="-catalogue_time", limit=MOST_LISTED_RESULTS))


def _problems(project: Project, _: Chosen) -> list[Shown]:
    """What could not be read, newest first, below any present outage of the service."""
    rows = select(project, PROBLEMS, Query(order="-time", limit=_MOST_LISTED_PROBLEMS))
    polls = project.results.db.recall(POLLS)
    if polls.error and project.settings.events.service:
        rows.insert(0, {"time": iso(polls.polled), "message": polls.error})
    return rows


_RESULT_COLUMNS = [
    Column("catalogue_time", "Origin", link="events?event={event_id}&method={method}"),
    Column("event_id", "Event"),
    Column("depth_km", "Depth", "km"),
    Column("method", "Method"),
    Column("status", "Status", style="badge"),
    Column("shift_km", "Shift", "km"),
    Column("major_km", "Ellipse", "km"),
    Column("reason", "Reason", style="wrap"),
]
_PROBLEM_COLUMNS = [Column("time", "Time"), Column("message", "Problem", style="wrap")]

EVENTS_PAGE = Page(
    "events",
    "Events",
    "Shallow events, relocated against the noise correlations of stations near them.",
    [
        Facts(_facts, parameters=CHOICE),
        Chart("event-misfit", height=_CHART_HEIGHT),
        Chart("event-waveforms", height=_CHART_HEIGHT),
        Chart("event-dispersion", height=_CHART_HEIGHT // 2),
        Chart("event-residuals", height=_CHART_HEIGHT),
        Listing("Events", _results, _RESULT_COLUMNS, empty="No event has come in."),
        Chart("location-test"),
        Listing("Set aside", _problems, _PROBLEM_COLUMNS, width=6, empty="Nothing was unreadable."),
    ],
)
