"""The network's dispersion curves, and the evidence for one pair's."""

from noisemon.analyses.dispersion.plots import WAVE, pair_points
from noisemon.analyses.dispersion.tables import DISPERSION
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.views.page import Chart, Column, Listing, Page
from noisemon.views.parameters import PAIR, PROFILE
from noisemon.views.plot import Chosen


def _verdicts(project: Project, chosen: Chosen) -> list[Row]:
    db = project.results.db
    if not DISPERSION.exists(db):
        raise NotEnoughDataError("no curve has been measured yet")
    rows = db.dicts(
        "select coalesce(reason, 'accepted') as verdict, count(*) as points from dispersion"
        " where wave = ? and profile = ? group by reason order by points desc",
        *(chosen["wave"], chosen["profile"]),
    )
    total = sum(row["points"] for row in rows)
    return [row | {"share": row["points"] / total} for row in rows]


_VERDICTS = [
    Column("verdict", "Verdict"),
    Column("points", "Points"),
    Column("share", "Share", style="percent"),
]
_POINTS = [
    Column("kind", "Kind"),
    Column("method", "Method"),
    Column("period_s", "Period", "s"),
    Column("velocity_km_s", "Velocity", "km/s"),
    Column("sigma_km_s", "Sigma", "km/s"),
    Column("snr", "SNR"),
    Column("reason", "Rejected for"),
]
_PANELS = [
    Chart("ftan", height=400),
    Chart("crossings", height=400),
    Listing(
        "This pair's points", pair_points, _POINTS, parameters=[*PAIR, WAVE], width=6, page_rows=10
    ),
    Chart("dispersion-history", height=400),
    Chart("dispersion"),
    Chart("triplets"),
    Listing("All points", _verdicts, _VERDICTS, parameters=[PROFILE, WAVE], width=6),
]
PAGES = (
    Page(
        "dispersion",
        "Dispersion",
        "Group and phase velocity against period.",
        _PANELS,
    ),
)
