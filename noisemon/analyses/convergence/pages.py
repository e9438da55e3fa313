"""One pair, and all pairs together."""

from noisemon.analyses.convergence.report import CONVERGENCE, PAIRS
from noisemon.analyses.overview.station_page import CONVERGENCE_COLUMNS
from noisemon.store.project import Project
from noisemon.store.query import Query, select
from noisemon.store.tables import Row
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import COMPONENT, PAIR, PROFILE, pair_of, station_link
from noisemon.views.plot import Chosen


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    pair = pair_of(project, chosen)
    a, b = str(pair.station_a[0]), str(pair.station_b[0])
    return [
        Fact("Station A", a, "the source at positive lags", link=station_link(a)),
        Fact("Station B", b, "the source at negative lags", link=station_link(b)),
        Fact("Distance", f"{pair.distance_km[0]:.4g} km"),
        Fact("Azimuth", f"{pair.azimuth_deg[0]:.0f}°", "from A to B"),
    ]


def _bands(project: Project, chosen: Chosen) -> list[Row]:
    a, b = sorted((chosen["station"], chosen["partner"]))
    equal = {"station_a": a, "station_b": b, "component": chosen["component"]}
    rows = select(project, CONVERGENCE, Query(equal=equal, profile=chosen["profile"]))
    return [r | {"band": f"{r['period_min_s']:.3g} to {r['period_max_s']:.3g}"} for r in rows]


def _pairs(project: Project, chosen: Chosen) -> list[Row]:
    equal, profile = {"component": chosen["component"]}, chosen["profile"]
    query = Query(equal=equal, order="onl_snr", limit=MAX_LISTED + 1, profile=profile)
    return [
        row | equal | {"profile": profile, "pair": f"{row['station_a']} to {row['station_b']}"}
        for row in select(project, PAIRS, query)
    ]


_PAIR = (
    Facts(_facts, parameters=PAIR),
    Chart("correlogram", width=12, height=430),
    Chart("current", width=12, height=270),
    Chart("convergence"),
    Chart("onl"),
    Listing(
        "Convergence by band",
        _bands,
        [Column("band", "Periods", "s"), *CONVERGENCE_COLUMNS, Column("asymmetry", "Asymmetry")],
        parameters=[*PAIR, COMPONENT],
        empty="Convergence has not been measured yet.",
    ),
)
_LINK = "pair?profile={profile}&station={station_a}&partner={station_b}&component={component}"
_NETWORK = (
    Chart("section", height=600),
    Chart("clocks", height=600),
    Listing(
        "Pairs, the weakest first",
        _pairs,
        [
            Column("pair", "Pair", link=_LINK),
            Column("distance_km", "Distance", "km"),
            *CONVERGENCE_COLUMNS,
            Column("reason", "Why no forecast", style="wrap"),
        ],
        parameters=[PROFILE, COMPONENT],
        empty="There are no stacks yet.",
        page_rows=10,
    ),
)
PAGES = (
    Page(
        "pair",
        "Pair",
        "One pair's correlations, and how far they have converged.",
        _PAIR,
        group="Monitor",
    ),
    Page(
        "network",
        "Network",
        "All stacks and all clocks at once.",
        _NETWORK,
        group="Monitor",
    ),
)
