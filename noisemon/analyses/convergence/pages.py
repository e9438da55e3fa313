"""The pages of one pair, and of all pairs together."""

from noisemon.analyses.convergence.listing import CONVERGENCE_COLUMNS
from noisemon.analyses.convergence.tables import CONVERGENCE, PAIRS
from noisemon.store.project import Project
from noisemon.store.query import Query, Shown, select
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import COMPONENT, PAIR, PROFILE, pair_of, station_link
from noisemon.views.plot import Chosen


def _pair_facts(project: Project, chosen: Chosen) -> list[Fact]:
    pair = pair_of(project, chosen)
    station_a = str(pair.station_a[0])
    station_b = str(pair.station_b[0])
    return [
        Fact("Station A", station_a, "the source at positive lags", link=station_link(station_a)),
        Fact("Station B", station_b, "the source at negative lags", link=station_link(station_b)),
        Fact("Distance", f"{pair.distance_km[0]:.4g} km"),
        Fact("Azimuth", f"{pair.azimuth_deg[0]:.0f}°", "from A to B"),
    ]


def _bands_of_pair(project: Project, chosen: Chosen) -> list[Shown]:
    station_a, station_b = sorted((chosen["station"], chosen["partner"]))
    equal = {"station_a": station_a, "station_b": station_b, "component": chosen["component"]}
    rows = select(project, CONVERGENCE, Query(equal=equal, profile=chosen["profile"]))
    for row in rows:
        row["band"] = f"{row['period_min_s']:.3g} to {row['period_max_s']:.3g}"
    return rows


def _weakest_pairs(project: Project, chosen: Chosen) -> list[Shown]:
    query = Query(
        equal={"component": chosen["component"]},
        order="onl_snr",
        # One row more than is sent tells the page that there are more.
        limit=MAX_LISTED + 1,
        profile=chosen["profile"],
    )
    rows = select(project, PAIRS, query)
    for row in rows:
        row["profile"] = chosen["profile"]
        row["pair"] = f"{row['station_a']} to {row['station_b']}"
    return rows


_BANDS = Listing(
    "Convergence by band",
    _bands_of_pair,
    [Column("band", "Periods", "s"), *CONVERGENCE_COLUMNS, Column("asymmetry", "Asymmetry")],
    parameters=[*PAIR, COMPONENT],
    empty="Convergence has not been measured yet.",
)

PAIR_PAGE = Page(
    "pair",
    "Pair",
    "One pair's correlations, and how far they have converged.",
    [
        Facts(_pair_facts, parameters=PAIR),
        Chart("correlogram", width=12, height=430),
        Chart("current", width=12, height=270),
        Chart("convergence"),
        Chart("onl"),
        _BANDS,
    ],
    group="Monitor",
)

_PAIR_LINK = "pair?profile={profile}&station={station_a}&partner={station_b}&component={component}"

_WEAKEST_PAIRS = Listing(
    "Pairs, the weakest first",
    _weakest_pairs,
    [
        Column("pair", "Pair", link=_PAIR_LINK),
        Column("distance_km", "Distance", "km"),
        *CONVERGENCE_COLUMNS,
        Column("reason", "Why no forecast", style="wrap"),
    ],
    parameters=[PROFILE, COMPONENT],
    empty="There are no stacks yet.",
    page_rows=10,
)

NETWORK_PAGE = Page(
    "network",
    "Network",
    "All stacks and all clocks at once.",
    [Chart("section", height=600), Chart("clocks", height=600), _WEAKEST_PAIRS],
    group="Monitor",
)
