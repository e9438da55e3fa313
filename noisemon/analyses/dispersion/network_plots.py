"""The whole network's accepted curves, and the test of them along three stations in line."""

import math
from typing import Any

import numpy as np

from noisemon.analyses.dispersion.parameters import NETWORK_MENUS, of_network
from noisemon.analyses.dispersion.tables import DISPERSION, TRIPLETS
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import KINDS
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.views.figure import PERIOD, Axis, Band, Figure, Layer, Line, Points, Rule
from noisemon.views.plot import Chosen, Plot

MAX_DRAWN_CURVES = 400
"""More are thinned evenly, since they would only blacken the figure. All count in its band."""

BAND_PERCENTILES = (16, 50, 84)
"""The median, and the points that are one sigma from it in a Gaussian."""

IN_LINE_PHASE_CYCLES = 1 / 8
"""Sources in line with a pair give it an initial phase of pi/4 (Lin et al. 2007, 6.2)."""

_ONE_FOR_EACH = ("station_a", "station_b", "kind", "period_s")
_READ = (*_ONE_FOR_EACH, "velocity_km_s")


def _draw_network(project: Project, chosen: Chosen) -> list[Figure]:
    accepted = of_network(project, DISPERSION, chosen).where(accepted=True)
    points = accepted.best_columns(_ONE_FOR_EACH, least="sigma_km_s", columns=_READ)
    wave = chosen["wave"].capitalize()
    if not points["period_s"]:
        raise NotEnoughDataError(f"no {wave} velocity has been accepted yet")
    period_s, curves_km_s = _curves_by_kind(points)
    return [_bundle(wave, kind, period_s, curves_km_s[k]) for k, kind in enumerate(KINDS)]


def _curves_by_kind(points: dict[str, list[Any]]) -> tuple[Array, Array]:
    """The periods, and the (KINDS, paths, periods) velocities with NaN where there is none."""
    # The points come pair by pair, so a new path begins wherever either station changes.
    station_a = np.array(points["station_a"], object)
    station_b = np.array(points["station_b"], object)
    is_new_path = (station_a[1:] != station_a[:-1]) | (station_b[1:] != station_b[:-1])
    paths = np.append(0, np.cumsum(is_new_path))
    kinds = [KINDS.index(kind) for kind in points["kind"]]
    period_s, periods = np.unique(points["period_s"], return_inverse=True)
    curves_km_s = np.full((len(KINDS), paths[-1] + 1, len(period_s)), np.nan)
    curves_km_s[kinds, paths, periods] = points["velocity_km_s"]
    return period_s, curves_km_s


def _bundle(wave: str, kind: str, period_s: Array, curves_km_s: Array) -> Figure:
    """The (paths, periods) curves of one kind, under their median and spread."""
    curves_km_s = curves_km_s[np.isfinite(curves_km_s).any(axis=1)]
    layers: list[Layer] = []
    if len(curves_km_s):
        measured = np.isfinite(curves_km_s).any(axis=0)
        low, median, high = np.nanpercentile(curves_km_s[:, measured], BAND_PERCENTILES, axis=0)
        layers = [
            _path_lines(period_s, curves_km_s),
            Band(period_s[measured], low, high, label="68% of paths", colour="blue"),
            Line(period_s[measured], median, label="Median", colour="blue", width=2.4),
        ]
    title = f"{wave} waves: {kind} velocity on {len(curves_km_s)} paths"
    return Figure(title, PERIOD, Axis(f"{kind.capitalize()} velocity", "km/s"), layers)


def _path_lines(period_s: Array, curves_km_s: Array) -> Line:
    """Many curves as one line with a gap after each, which is far quicker to draw."""
    stride = math.ceil(len(curves_km_s) / MAX_DRAWN_CURVES)
    drawn_km_s = curves_km_s[::stride]
    gaps = np.full(len(drawn_km_s), np.nan)
    velocity_km_s = np.column_stack([drawn_km_s, gaps]).ravel()
    repeated_s = np.tile(np.append(period_s, np.nan), len(drawn_km_s))
    return Line(repeated_s, velocity_km_s, label="Paths", colour="grey", width=0.8, opacity=0.5)


def _draw_triplets(project: Project, chosen: Chosen) -> Figure:
    tests = of_network(project, TRIPLETS, chosen).order_by("period_s").rows()
    known = [test for test in tests if test.mean_s is not None]
    if not known:
        raise NotEnoughDataError(tests[0].reason if tests else "no curve has been measured yet")
    period_s = np.array([test.period_s for test in known])
    in_line_s = IN_LINE_PHASE_CYCLES * period_s
    layers = [
        Rule("y", 0, colour="grey"),
        Line(period_s, in_line_s, label="Initial phase off by π/4", colour="red", dash="dot"),
        Line(period_s, -in_line_s, colour="red", dash="dot"),
        Points(
            period_s,
            np.array([test.mean_s for test in known], float),
            y_error=np.array([test.scatter_s for test in known], float),
            text=[f"{test.triplets} triplets" for test in known],
            label="Mean and scatter",
            colour="blue",
        ),
    ]
    note = "The two short legs' phase times, scaled to the long leg, less the long leg's."
    return Figure("Three stations in line", PERIOD, Axis("Time difference", "s"), layers, note=note)


NETWORK_PLOT = Plot(
    "dispersion", "All the network's accepted curves.", _draw_network, NETWORK_MENUS
)
TRIPLETS_PLOT = Plot(
    "triplets", "Phase-time closure along three stations in line.", _draw_triplets, NETWORK_MENUS
)
