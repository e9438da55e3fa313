"""Relocated events."""

from urllib.parse import urlencode

from noisemon.analyses.events.plots import CHOICE, solution_of
from noisemon.analyses.events.tables import EVENTS, PROBLEMS
from noisemon.store.project import Project
from noisemon.store.query import Query, select
from noisemon.store.tables import Row
from noisemon.times import iso
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    row = solution_of(project, chosen)
    quakeml = f"api/v1/events/quakeml?{urlencode({'event_id': row['event_id']})}"
    ellipse = f"{row['major_km']:.2g} by {row['minor_km']:.2g} km"
    return [
        Fact("Epicentre", f"{row['lat']:.3f}, {row['lon']:.3f}", "as QuakeML", link=quakeml),
        Fact(
            "Origin time",
            f"{iso(row['time'])[11:21].rstrip('Z')}",
            f"± {row['time_sigma_s']:.2g} s, {iso(row['time'])[:10]} UTC",
        ),
        Fact("90% ellipse", ellipse, f"semi-axes; major at {row['major_azimuth_deg']:.0f}°"),
        Fact(
            "Shift",
            f"{row['shift_km']:.1f} km",
            f"towards {row['shift_azimuth_deg']:.0f}°, {row['shift_s']:+.1f} s",
        ),
        Fact("Reference", row["reference_station"], f"{row['reference_km']:.1f} km away"),
        Fact(
            "Remote stations",
            row["remote_stations"],
            f"gap {row['gap_deg']:.0f}°, misfit {row['misfit_s']:.2g} s",
        ),
    ]


def _events(project: Project, _: Chosen) -> list[Row]:
    return select(project, EVENTS, Query(order="-catalogue_time", limit=1500))


def _problems(project: Project, _: Chosen) -> list[Row]:
    rows = select(project, PROBLEMS, Query(order="-time", limit=200))
    state = project.results.db.recall("event_service", {})
    if state.get("error") and project.settings.events.service:
        rows.insert(0, {"time": iso(state["polled"]), "message": state["error"]})
    return rows


_COLUMNS = [
    Column("catalogue_time", "Origin", link="events?event={event_id}&method={method}"),
    Column("event_id", "Event"),
    Column("depth_km", "Depth", "km"),
    Column("method", "Method"),
    Column("status", "Status", style="badge"),
    Column("shift_km", "Shift", "km"),
    Column("major_km", "Ellipse", "km"),
    Column("reason", "Reason", style="wrap"),
]
_PROBLEMS = [Column("time", "Time"), Column("message", "Problem", style="wrap")]
PAGES = (
    Page(
        "events",
        "Events",
        "Shallow events, relocated against the noise correlations of stations near them.",
        [
            Facts(_facts, parameters=CHOICE),
            Chart("event-misfit", height=520),
            Chart("event-waveforms", height=520),
            Chart("event-dispersion", height=260),
            Chart("event-residuals", height=520),
            Listing("Events", _events, _COLUMNS, empty="No event has come in."),
            Chart("location-test"),
            Listing("Set aside", _problems, _PROBLEMS, width=6, empty="Nothing was unreadable."),
        ],
    ),
)
