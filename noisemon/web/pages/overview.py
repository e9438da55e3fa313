"""Which station needs attention."""

from noisemon.jobs.overview import STATIONS
from noisemon.store.tables import select
from noisemon.web.page import Chart, Column, Listing, Page

PAGES = (
    Page(
        "overview",
        "Overview",
        "Which stations need attention.",
        [
            Chart("stations", height=480),
            Listing(
                "Stations",
                lambda project, _: select(project, STATIONS),
                [Column("station", "Station"), Column("state", "State", style="badge")],
                width=6,
            ),
        ],
        group="Monitor",
        order=0,
    ),
)
