"""Why the noise is as it is, what it promises, and what arrives ahead of the surface waves."""

from collections.abc import Callable

from noisemon.analyses.sources.attenuation import ATTENUATION
from noisemon.analyses.sources.body_waves import BODY_WAVES
from noisemon.analyses.sources.character import SOURCE_CHARACTER
from noisemon.analyses.sources.direction import DIRECTIONS
from noisemon.analyses.sources.plots.common import band_label, job_reason, stored
from noisemon.analyses.sources.precursors import PRECURSORS
from noisemon.analyses.sources.watch import PAIR_TRUST
from noisemon.analyses.sources.weather import SOURCE_WEATHER
from noisemon.store.project import Project
from noisemon.store.query import Query, select
from noisemon.store.tables import Row, Table
from noisemon.views.page import Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen

_PAIR = [
    Column("station_a", "Station A"),
    Column("station_b", "Station B", link="pair?station={station_a}&partner={station_b}"),
]
_BAND, _WAVE, _NOTE = (
    Column("band", "Band"),
    Column("wave", "Wave"),
    Column("reason", "Note", style="wrap"),
)


def _rows(table: Table, job: str, where: str = "1") -> Callable[[Project, Chosen], list[Row]]:
    """All bands and waves of the chosen profile."""

    def rows(project: Project, chosen: Chosen) -> list[Row]:
        profile = {name: value for name, value in chosen.items() if name == "profile"}
        found = stored(project, profile, table, job, where)
        return [row | {"band": band_label(row)} if "period_min_s" in row else row for row in found]

    return rows


def _doubted(project: Project, _: Chosen) -> list[Row]:
    return [row for row in select(project, PAIR_TRUST, Query(order="weight")) if row["weight"] < 1]


def _early(project: Project, _: Chosen) -> list[Row]:
    if rows := select(project, PRECURSORS, Query(order="-ratio", limit=5000)):
        return rows
    raise job_reason(project, "precursors", "nothing arrives ahead of the surface waves")


def _moho(project: Project, _: Chosen) -> list[Fact]:
    (row,) = stored(project, {}, BODY_WAVES, "body_waves")
    facts = [
        Fact("SmS", "detected" if row["detected"] else "not detected", row["reason"] or ""),
        Fact("Significance", f"{row['significance']:.1f} sigma", f"p = {row['p_value']:.2g}"),
    ]
    if row["detected"]:
        pairs = "from {pairs} pairs, and {multiple_pairs} for the multiple".format(**row)
        facts.append(Fact("Moho depth", "{moho_km:.1f} ± {sigma_km:.1f} km".format(**row), pairs))
        facts.append(Fact("Crustal Vs", "{vs_km_s:.2f} ± {sigma_km_s:.2f} km/s".format(**row)))
    return facts


_SOURCES = [
    Chart("sources", height=440),
    Chart("source-map", height=440),
    Chart("source-history"),
    Chart("source-strength"),
    Listing(
        "Direction in the total stacks",
        _rows(DIRECTIONS, "source_direction", "stack = 'total'"),
        [
            _WAVE,
            _BAND,
            Column("azimuth_deg", "From", "°"),
            Column("sigma_deg", "Sigma", "°"),
            Column("contrast", "Peak over mean"),
            _NOTE,
        ],
        width=6,
    ),
    Listing(
        "Correlation with the weather",
        _rows(SOURCE_WEATHER, "source_weather"),
        [
            Column("variable", "With"),
            _WAVE,
            _BAND,
            Column("correlation", "r"),
            Column("p_value", "p"),
            Column("days", "Days"),
            _NOTE,
        ],
        width=6,
    ),
    Listing(
        "Pairs that count for less in clock and dv/v estimates",
        _doubted,
        [*_PAIR, Column("weight", "Weight"), _NOTE],
        empty="No pair has a strong precursor or a sharp turn.",
    ),
]
_SIGNAL = [
    Chart("source-spectra", height=260),
    Chart("expected-snr", height=520),
    Listing(
        "The microseism bands",
        _rows(SOURCE_CHARACTER, "source_character"),
        [
            Column("microseism", "Microseism"),
            _BAND,
            Column("ratio", "ONL over signal", "√s"),
            Column("ratio_low", "Lower quartile"),
            Column("ratio_high", "Upper quartile"),
            Column("correlation", "Correlation over pairs"),
            _NOTE,
        ],
    ),
    Chart("attenuation", height=260),
    Chart("coherency", height=520),
    Listing(
        "Attenuation",
        _rows(ATTENUATION, "attenuation", "best"),
        [
            Column("period_s", "Period", "s"),
            Column("model", "Model"),
            Column("velocity_km_s", "Velocity", "km/s"),
            Column("alpha_per_km", "Alpha", "1/km"),
            Column("sigma_per_km", "Sigma", "1/km"),
            Column("q", "Q"),
            Column("reason", "Why it is unreliable", style="wrap"),
        ],
    ),
]
_ARRIVALS = [
    Facts(_moho),
    Chart("body-waves", height=520),
    Chart("moho", height=520),
    Chart("precursors", height=420),
    Chart("noise-anomalies", height=420),
    Chart("fk", width=12, height=260),
    Listing(
        "Arrivals ahead of the surface wave",
        _early,
        [
            *_PAIR,
            Column("lag_s", "Lag", "s", style="signed"),
            Column("ratio", "Of the surface wave", style="percent"),
            Column("kind", "Kind"),
            Column("evidence", "Because", style="wrap"),
        ],
    ),
]
PAGES = (
    Page(
        "sources",
        "Noise sources",
        "Where the noise comes from, and how that changes.",
        _SOURCES,
    ),
    Page(
        "signal",
        "Signal and loss",
        "What the sources give, and what the ground takes.",
        _SIGNAL,
    ),
    Page(
        "body-waves",
        "Body waves",
        "Moho reflections and precursors.",
        _ARRIVALS,
    ),
)
