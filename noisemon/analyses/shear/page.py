"""The page of the shear-velocity model."""

from noisemon.analyses.shear.tables import SHEAR_NODES
from noisemon.store.project import Project
from noisemon.store.query import Query, Shown, select
from noisemon.views.page import MAX_LISTED, Chart, Column, Listing, Page
from noisemon.views.plot import Chosen


def _worst_fit_first(project: Project, _: Chosen) -> list[Shown]:
    return select(project, SHEAR_NODES, Query(order="-misfit", limit=MAX_LISTED))


_NODES = Listing(
    "Nodes, the worst fit first",
    _worst_fit_first,
    [
        Column("lat", "Latitude", "°N", link="shear?node={lat},{lon}"),
        Column("lon", "Longitude", "°E"),
        Column("method", "Method"),
        Column("misfit", "Misfit"),
        Column("interface_km", "Interface", "km"),
        Column("r_hat", "R-hat"),
        Column("effective_samples", "Samples"),
        Column("reason", "Why none", style="wrap"),
    ],
    width=8,
    page_rows=26,
)

SHEAR_PAGE = Page(
    "shear",
    "Shear velocity",
    "The 3-D model from the maps. Click a node of the slice for its profile.",
    [
        Chart("shear-slice", height=460),
        Chart("shear-section", height=460),
        Chart("shear-node", height=420, width=4),
        _NODES,
    ],
)
