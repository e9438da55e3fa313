"""The page of the velocity maps."""

from noisemon.analyses.maps.parameters import MAP_MENUS, key_of, version_of
from noisemon.analyses.maps.rows import describe_share, summarise
from noisemon.analyses.maps.versions import versions_at
from noisemon.store.project import Project
from noisemon.store.query import Shown
from noisemon.times import to_datetime
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    version = version_of(project, chosen)
    summary = summarise(key_of(chosen), version.time_ns, len(version.paths), version.map)
    held_out = f"{describe_share(summary.held_out_explained)} on paths held out"
    cells = f"{summary.cells} cells of {summary.cell_deg:g}°"
    squares = f"squares of {summary.checker_km:.3g} km"
    data_to = f"{to_datetime(summary.time):%Y-%m-%d %H:%M}"
    return [
        Fact("Paths", summary.paths, f"{summary.outliers} left out as outliers"),
        Fact("Variance explained", describe_share(summary.variance_explained), held_out),
        Fact("Median resolution", f"{summary.resolution_km:.3g} km", cells),
        Fact("Checkerboard correlation", f"{summary.checker_correlation:.2f}", squares),
        Fact("Data to", data_to, f"{summary.kernel} kernels"),
    ]


def _current_summaries(project: Project, _: Chosen) -> list[Shown]:
    return [summary._asdict() for summary in versions_at(project).values()]


_ALL_MAPS = Listing(
    "All maps",
    _current_summaries,
    [
        Column("wave", "Wave"),
        Column("kind", "Velocity"),
        Column("period_s", "Period", "s", link="maps?wave={wave}&kind={kind}&period={period_s}"),
        Column("paths", "Paths"),
        Column("variance_explained", "Explained", style="percent"),
        Column("held_out_explained", "Held out", style="percent"),
        Column("resolution_km", "Resolution", "km"),
        Column("reason", "Why no map", style="wrap"),
    ],
    width=8,
    page_rows=22,
    empty="No paths are accepted yet.",
)

MAPS_PAGE = Page(
    "maps",
    "Velocity maps",
    "Surface-wave velocity at each period, and how far it can be trusted.",
    [
        Facts(_facts, parameters=MAP_MENUS),
        Chart("map", height=460),
        Chart("map-quality", height=460),
        Chart("map-misfit", height=380),
        Chart("map-change", height=380),
        Chart("checkerboard", height=340, width=4),
        _ALL_MAPS,
    ],
)
