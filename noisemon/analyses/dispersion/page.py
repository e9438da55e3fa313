"""The page of the network's dispersion curves, and of the evidence for one pair's."""

from noisemon.analyses.dispersion.parameters import (
    NETWORK_MENUS,
    PAIR_MENUS,
    of_network,
    pair_points,
)
from noisemon.analyses.dispersion.tables import DISPERSION
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.store.query import Shown, shown
from noisemon.views.page import Chart, Column, Listing, Page
from noisemon.views.plot import Chosen


def _points(project: Project, chosen: Chosen) -> list[Shown]:
    return shown(DISPERSION, pair_points(project, chosen))


def _verdicts(project: Project, chosen: Chosen) -> list[Shown]:
    """How many points are accepted, and how many rejected for each reason, commonest first."""
    points = of_network(project, DISPERSION, chosen)
    if not points.was_written():
        raise NotEnoughDataError("no curve has been measured yet")
    counts = points.order_by("-reason").count_by("reason")
    total = sum(counts.values())
    return [
        {"verdict": reason or "accepted", "points": count, "share": count / total}
        for reason, count in sorted(counts.items(), key=lambda item: -item[1])
    ]


_PAIR_POINTS = Listing(
    "This pair's points",
    _points,
    [
        Column("kind", "Kind"),
        Column("method", "Method"),
        Column("period_s", "Period", "s"),
        Column("velocity_km_s", "Velocity", "km/s"),
        Column("sigma_km_s", "Sigma", "km/s"),
        Column("snr", "SNR"),
        Column("reason", "Rejected for"),
    ],
    parameters=PAIR_MENUS,
    width=6,
    page_rows=10,
)

_ALL_POINTS = Listing(
    "All points",
    _verdicts,
    [
        Column("verdict", "Verdict"),
        Column("points", "Points"),
        Column("share", "Share", style="percent"),
    ],
    parameters=NETWORK_MENUS,
    width=6,
)

DISPERSION_PAGE = Page(
    "dispersion",
    "Dispersion",
    "Group and phase velocity against period.",
    [
        Chart("ftan", height=400),
        Chart("crossings", height=400),
        _PAIR_POINTS,
        Chart("dispersion-history", height=400),
        Chart("dispersion"),
        Chart("triplets"),
        _ALL_POINTS,
    ],
)
