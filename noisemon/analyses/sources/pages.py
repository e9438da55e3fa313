"""Why the noise is as it is, what it promises, and what arrives ahead of the surface waves."""

from collections.abc import Iterable

from noisemon.analyses.sources.attenuation import ATTENUATION
from noisemon.analyses.sources.body_waves import BODY_WAVES
from noisemon.analyses.sources.character import SOURCE_CHARACTER, MicroseismCharacter
from noisemon.analyses.sources.direction_tables import DIRECTIONS, NoiseDirection, StackKind
from noisemon.analyses.sources.plots.choices import band_label, chosen_rows
from noisemon.analyses.sources.plots.precursors import why_no_arrivals
from noisemon.analyses.sources.precursors import PRECURSORS
from noisemon.analyses.sources.trust import PAIR_TRUST
from noisemon.analyses.sources.weather import SOURCE_WEATHER, WeatherCorrelation
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import Query, Shown, select, shown
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.plot import Chosen


def _profile_only(chosen: Chosen) -> Chosen:
    """A listing has a row for every wave and band, whichever of them the charts show."""
    return {name: value for name, value in chosen.items() if name == "profile"}


def _with_band(
    rows: Iterable[NoiseDirection | WeatherCorrelation | MicroseismCharacter],
) -> list[Shown]:
    return [row._asdict() | {"band": band_label(row)} for row in rows]


def _total_directions(project: Project, chosen: Chosen) -> list[Shown]:
    is_total = col("stack").equals(StackKind.TOTAL)
    rows = chosen_rows(project, _profile_only(chosen), DIRECTIONS, "source_direction", is_total)
    return _with_band(rows)


def _weather_correlations(project: Project, _: Chosen) -> list[Shown]:
    return _with_band(chosen_rows(project, {}, SOURCE_WEATHER, "source_weather"))


def _downweighted_pairs(project: Project, _: Chosen) -> list[Shown]:
    pairs = select(project, PAIR_TRUST, Query(order="weight"))
    return [pair for pair in pairs if pair["weight"] < 1]


def _microseisms(project: Project, chosen: Chosen) -> list[Shown]:
    rows = chosen_rows(project, _profile_only(chosen), SOURCE_CHARACTER, "source_character")
    return _with_band(rows)


def _best_attenuation(project: Project, chosen: Chosen) -> list[Shown]:
    is_best = col("best").equals(True)
    rows = chosen_rows(project, _profile_only(chosen), ATTENUATION, "attenuation", is_best)
    return shown(ATTENUATION, rows)


def _early_arrivals(project: Project, _: Chosen) -> list[Shown]:
    arrivals = select(project, PRECURSORS, Query(order="-ratio", limit=MAX_LISTED))
    if not arrivals:
        raise why_no_arrivals(project)
    return arrivals


def _moho_facts(project: Project, _: Chosen) -> list[Fact]:
    (search,) = chosen_rows(project, {}, BODY_WAVES, "body_waves")
    facts = [
        Fact("SmS", "detected" if search.detected else "not detected", search.reason or ""),
        Fact("Significance", f"{search.significance:.1f} sigma", f"p = {search.p_value:.2g}"),
    ]
    if search.detected:
        pairs = f"from {search.pairs} pairs, and {search.multiple_pairs} for the multiple"
        facts.append(Fact("Moho depth", f"{search.moho_km:.1f} ± {search.sigma_km:.1f} km", pairs))
        facts.append(Fact("Crustal Vs", f"{search.vs_km_s:.2f} ± {search.sigma_km_s:.2f} km/s"))
    return facts


_PAIR = [
    Column("station_a", "Station A"),
    Column("station_b", "Station B", link="pair?station={station_a}&partner={station_b}"),
]
_BAND = Column("band", "Band")
_WAVE = Column("wave", "Wave")
_NOTE = Column("reason", "Note", style="wrap")

SOURCES_PAGE = Page(
    "sources",
    "Noise sources",
    "Where the noise comes from, and how that changes.",
    [
        Chart("sources", height=440),
        Chart("source-map", height=440),
        Chart("source-history"),
        Chart("source-strength"),
        Listing(
            "Direction in the total stacks",
            _total_directions,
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
            _weather_correlations,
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
            _downweighted_pairs,
            [*_PAIR, Column("weight", "Weight"), _NOTE],
            empty="No pair has a strong precursor or a sharp turn.",
        ),
    ],
)

SIGNAL_PAGE = Page(
    "signal",
    "Signal and loss",
    "What the sources give, and what the ground takes.",
    [
        Chart("source-spectra", height=260),
        Chart("expected-snr", height=520),
        Listing(
            "The microseism bands",
            _microseisms,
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
            _best_attenuation,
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
    ],
)

BODY_WAVES_PAGE = Page(
    "body-waves",
    "Body waves",
    "Moho reflections and precursors.",
    [
        Facts(_moho_facts),
        Chart("body-waves", height=520),
        Chart("moho", height=520),
        Chart("precursors", height=420),
        Chart("noise-anomalies", height=420),
        Chart("fk", width=12, height=260),
        Listing(
            "Arrivals ahead of the surface wave",
            _early_arrivals,
            [
                *_PAIR,
                Column("lag_s", "Lag", "s", style="signed"),
                Column("ratio", "Of the surface wave", style="percent"),
                Column("kind", "Kind"),
                Column("evidence", "Because", style="wrap"),
            ],
        ),
    ],
)
