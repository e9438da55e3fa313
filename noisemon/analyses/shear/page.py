"""The shear model."""

from noisemon.analyses.shear.tables import SHEAR_NODES
from noisemon.store.query import Query, select
from noisemon.views.page import Chart, Column, Listing, Page

_NODES = [
    Column("lat", "Latitude", "°N", link="shear?node={lat},{lon}"),
    Column("lon", "Longitude", "°E"),
    Column("method", "Method"),
    Column("misfit", "Misfit"),
    Column("interface_km", "Interface", "km"),
    Column("r_hat", "R-hat"),
    Column("effective_samples", "Samples"),
    Column("reason", "Why none", style="wrap"),
]
PAGES = (
    Page(
        "shear",
        "Shear velocity",
        "The 3-D model from the maps. Click a node of the slice for its profile.",
        [
            Chart("shear-slice", height=460),
            Chart("shear-section", height=460),
            Chart("shear-node", height=420, width=4),
            Listing(
                "Nodes, the worst fit first",
                lambda project, _: select(project, SHEAR_NODES, Query(order="-misfit", limit=5000)),
                _NODES,
                width=8,
                page_rows=26,
            ),
        ],
    ),
)
