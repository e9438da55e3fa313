"""The plot and the metric of the stations' velocity changes."""

from collections.abc import Iterator

from noisemon.analyses.velocity_change.tables import DVV, PERCENT
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.views.figure import TIME, Axis, Figure, Rule
from noisemon.views.metric import Metric, metric_by
from noisemon.views.parameters import END, START, STATION
from noisemon.views.plot import Chosen, Plot, span_of
from noisemon.views.series import current_rows, estimate_layers, no_estimate, series_with_gaps


def draw_velocity(project: Project, chosen: Chosen) -> Figure:
    """The station's dv/v by stretching, in percent, over time."""
    station = chosen["station"]
    own = project.table(DVV).where(station=station)
    rows = own.where(col("end").between(*span_of(chosen))).order_by("end").rows()
    if all(row.dvv is None for row in rows):
        raise no_estimate(f"dv/v for {station}", rows)
    series = series_with_gaps(
        [row.end for row in rows], [row.dvv for row in rows], [row.sigma for row in rows]
    )
    layers = [*estimate_layers(series.scaled(PERCENT), "dv/v"), Rule("y", 0, dash="dot")]
    note = "The change of wave speed around the station, against the reference."
    return Figure(f"Velocity change at {station}", TIME, Axis("dv/v", "%"), layers, note=note)


VELOCITY_PLOT = Plot(
    "dvv", "The velocity change at a station.", draw_velocity, [STATION, START, END]
)


def velocity_metrics(project: Project, stations: frozenset[str]) -> Iterator[Metric]:
    """The current dv/v of each of these stations. Its newest row counts, even without a value."""
    newest = {row.station: row.dvv for row in current_rows(project, DVV) if row.station in stations}
    yield metric_by("station", "velocity_change_ratio", "dv/v against the reference.", newest)
