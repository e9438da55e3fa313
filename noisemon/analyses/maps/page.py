"""The velocity maps and the shear model."""

from noisemon.analyses.maps.plots import MAP, key_of, version_of
from noisemon.analyses.maps.tables import summary, versions_at
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.times import iso
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen


def _share(value: float) -> str:
    return f"{value:.0%}" if value == value else "unknown"


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    version = version_of(project, chosen)
    row = summary(key_of(chosen), version.inputs.shape[1], version.map)
    held_out = f"{_share(row['held_out_explained'])} on paths held out"
    cells = f"{row['cells']} cells of {row['cell_deg']:g}°"
    squares = f"squares of {row['checker_km']:.3g} km"
    return [
        Fact("Paths", row["paths"], f"{row['outliers']} left out as outliers"),
        Fact("Variance explained", _share(row["variance_explained"]), held_out),
        Fact("Median resolution", f"{row['resolution_km']:.3g} km", cells),
        Fact("Checkerboard correlation", f"{row['checker_correlation']:.2f}", squares),
        Fact("Data to", iso(version.time_ns)[:16].replace("T", " "), f"{row['kernel']} kernels"),
    ]


def _current(project: Project, _: Chosen) -> list[Row]:
    return list(versions_at(project.results.db).values())


_MAPS = [
    Column("wave", "Wave"),
    Column("kind", "Velocity"),
    Column("period_s", "Period", "s", link="maps?wave={wave}&kind={kind}&period={period_s}"),
    Column("paths", "Paths"),
    Column("variance_explained", "Explained", style="percent"),
    Column("held_out_explained", "Held out", style="percent"),
    Column("resolution_km", "Resolution", "km"),
    Column("reason", "Why no map", style="wrap"),
]
PAGES = (
    Page(
        "maps",
        "Velocity maps",
        "Surface-wave velocity at each period, and how far it can be trusted.",
        [
            Facts(_facts, parameters=MAP),
            Chart("map", height=460),
            Chart("map-quality", height=460),
            Chart("map-misfit", height=380),
            Chart("map-change", height=380),
            Chart("checkerboard", height=340, width=4),
            Listing(
                "All maps",
                _current,
                _MAPS,
                width=8,
                page_rows=22,
                empty="No paths are accepted yet.",
            ),
        ],
    ),
)
