"""The histogram of how a map fits its paths, beside that of a uniform map."""

import numpy as np

from noisemon.analyses.maps.parameters import MAP_MENUS, key_of, version_of
from noisemon.science.arrays import Array
from noisemon.store.project import Project
from noisemon.views.figure import Axis, Bars, Figure
from noisemon.views.plot import Chosen, Plot

SHOWN_PERCENTILE = 99.5
"""The bars span this much of the residuals, so that a few wild ones cannot squeeze the rest."""

MIN_REACH_KM_S = 1e-4
"""Gives the bars a width even where the fit is perfect."""

BARS_PER_ROOT_PATH = 3
MIN_BARS = 15
MAX_BARS = 81
"""The bars grow in number as the root of the paths. More show detail, and fewer are less ragged."""


def _draw_misfit(project: Project, chosen: Chosen) -> Figure:
    version = version_of(project, chosen)
    found = version.map
    uniform_km_s = version.paths.velocity_km_s - found.reference_km_s
    residual_km_s = version.paths.velocity_km_s - found.predicted_km_s
    edges_km_s = bar_edges_km_s(uniform_km_s, residual_km_s)
    middles_km_s = (edges_km_s[1:] + edges_km_s[:-1]) / 2
    width_km_s = float(edges_km_s[1] - edges_km_s[0])

    uniform = _counts(uniform_km_s, edges_km_s)
    used = _counts(residual_km_s[found.used], edges_km_s)
    outliers = _counts(residual_km_s[~found.used], edges_km_s)
    outlier_label = f"Outliers ({np.sum(~found.used)})"
    layers = [
        Bars(middles_km_s, uniform, width_km_s, label="Uniform map", colour="grey", opacity=0.5),
        Bars(middles_km_s, used, width_km_s, label="This map", colour="blue", opacity=0.7),
        Bars(middles_km_s, outliers, width_km_s, label=outlier_label, colour="red"),
    ]
    axis = Axis("Measured less predicted velocity", "km/s")
    note = f"{key_of(chosen)}. The outermost bars hold all that lies beyond them."
    return Figure("Misfit of the paths", axis, Axis("Paths"), layers, note=note)


def bar_edges_km_s(uniform_km_s: Array, residual_km_s: Array) -> Array:
    """The edges of an odd number of bars, so that the middle one is centred on zero."""
    sizes_km_s = np.abs([uniform_km_s, residual_km_s])
    reach_km_s = max(float(np.nanpercentile(sizes_km_s, SHOWN_PERCENTILE)), MIN_REACH_KM_S)
    bars = int(np.clip(BARS_PER_ROOT_PATH * np.sqrt(len(residual_km_s)), MIN_BARS, MAX_BARS))
    if bars % 2 == 0:
        bars += 1
    return np.linspace(-reach_km_s, reach_km_s, bars + 1)


def _counts(residual_km_s: Array, edges_km_s: Array) -> Array:
    counts, _ = np.histogram(residual_km_s.clip(edges_km_s[0], edges_km_s[-1]), edges_km_s)
    return counts


MISFIT_PLOT = Plot("map-misfit", "How a map fits its paths.", _draw_misfit, MAP_MENUS)
