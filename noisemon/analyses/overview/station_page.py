"""One station."""

from collections.abc import Sequence

from noisemon.alerts.history import raised_alerts
from noisemon.alerts.lifecycle import stations_of
from noisemon.analyses import health as alerts
from noisemon.analyses.convergence.report import PAIRS
from noisemon.analyses.diagnosis.clock.tables import SEGMENTS
from noisemon.analyses.overview.stations import station_rows
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.query import Query, select
from noisemon.store.streams import STREAMS
from noisemon.store.tables import Row
from noisemon.times import describe_duration
from noisemon.views.page import MAX_LISTED, Chart, Column, Fact, Facts, Listing, Page
from noisemon.views.parameters import STATION
from noisemon.views.plot import Chosen


def _facts(project: Project, chosen: Chosen) -> list[Fact]:
    row = next(row for row in station_rows(project) if row["station"] == chosen["station"])
    error_s, share, latency_s = row["clock_error_s"], row["availability"], row["latency_s"]
    clock = Fact("Clock error", "No estimate", row["note"] or "")
    if error_s is not None:
        clock = Fact("Clock error", f"{error_s:+.3f} s", f"sigma {row['clock_sigma_s'] or 0:.3f} s")
    latency = Fact("Latency", None, "no SeedLink data")
    if latency_s is not None:
        behind = f"{describe_duration(row['behind_s'] or 0)} behind the network"
        latency = Fact("Latency", describe_duration(latency_s), behind)
    return [
        Fact(
            "State",
            row["state"],
            row["alerts"] or "",
            tone="bad" if row["state"] == "alert" else "",
        ),
        clock,
        Fact("Available", None if share is None else f"{100 * share:.1f}%", "of the last day"),
        latency,
        Fact("Position", f"{row['lat']:.2f}, {row['lon']:.2f}", "°N, °E"),
    ]


def _alerts(project: Project, chosen: Chosen) -> list[Row]:
    station = chosen["station"]
    mentioned = col("station").equals(station) | col("evidence").contains(station)
    found = raised_alerts(project, mentioned, newest=MAX_LISTED + 1)
    return alerts.listed(alert for alert in found if station in stations_of(alert))


def _segments(project: Project, chosen: Chosen) -> list[Row]:
    return select(project, SEGMENTS, Query(chosen["station"], order="-onset"))


def _streams(project: Project, chosen: Chosen) -> list[Row]:
    return select(project, STREAMS, Query(chosen["station"]))


def _pairs(project: Project, chosen: Chosen) -> Sequence[Row]:
    query = Query(chosen["station"], equal={"component": "ZZ"}, order="distance_km")
    rows = select(project, PAIRS, query)
    return [
        row
        | {
            "station": chosen["station"],
            "partner": row["station_a" if row["station_b"] == chosen["station"] else "station_b"],
        }
        for row in rows
    ]


CONVERGENCE_COLUMNS = (
    Column("stacked_s", "Stacked", style="duration"),
    Column("snr", "SNR"),
    Column("onl_snr", "SNR from ONL"),
    Column("needed_s", "Still needs", style="duration"),
    Column("stability", "Stability", style="fixed"),
    Column("converged", "Converged"),
)
_SEGMENT_COLUMNS = (
    Column("kind", "Kind"),
    Column("onset", "Onset", "UTC"),
    Column("end", "End", "UTC"),
    Column("offset_s", "Offset", "s", style="signed"),
    Column("offset_sigma_s", "Sigma", "s", style="fixed"),
    Column("drift_s_per_day", "Drift", "s/day", style="signed"),
    Column("drift_sigma_s_per_day", "Sigma", "s/day", style="fixed"),
    Column("reversed", "Reversed"),
)
_STREAM_COLUMNS = (
    Column("channel", "Channel"),
    Column("newest", "Newest sample", "UTC"),
    Column("latency_s", "Latency on arrival", style="duration"),
    Column("records", "Records"),
    Column("gaps", "Gaps"),
    Column("overlaps", "Overlaps"),
    Column("timing_quality", "Timing quality", "%"),
    Column("clock_locked", "Clock locked"),
)
_PANELS = (
    Facts(_facts, parameters=[STATION]),
    Listing(
        "Alerts",
        _alerts,
        [alerts.SEVERITY, alerts.KIND, alerts.MESSAGE, alerts.ONSET, alerts.STATUS],
        parameters=[STATION],
        empty="This station has had no alert.",
        page_rows=4,
    ),
    Chart("clock", width=12, height=300),
    Listing(
        "Timing faults",
        _segments,
        _SEGMENT_COLUMNS,
        parameters=[STATION],
        empty="None has been found.",
        page_rows=5,
    ),
    Chart("spectrogram"),
    Chart("density"),
    Chart("dvv", height=270),
    Chart("orientation", height=270),
    Chart("availability", width=12, height=190),
    Listing(
        "Streams",
        _streams,
        _STREAM_COLUMNS,
        parameters=[STATION],
        empty="Nothing has come from this station over SeedLink.",
    ),
    Listing(
        "Pairs",
        _pairs,
        [
            Column("partner", "With", link="pair?station={station}&partner={partner}"),
            Column("distance_km", "Distance", "km"),
            *CONVERGENCE_COLUMNS,
        ],
        parameters=[STATION],
        empty="This station has no stacks yet.",
        page_rows=8,
    ),
)
PAGES = (
    Page(
        "station",
        "Station",
        "One station's clock, noise and continuity.",
        _PANELS,
        group="Monitor",
    ),
)
