"""The frame of a figure for plotly: its axes, margins and legend."""

import numpy as np

from noisemon.views import figure as fig
from noisemon.views import geometry
from noisemon.views.geometry import floats
from noisemon.views.palette import BLANK, FRAME, GRID, HEX
from noisemon.views.plotly_values import Spec, on_axis, plain_text

_FONT = {"family": "Inter, system-ui, sans-serif", "size": 12, "color": HEX["black"]}
_TITLE_FONT = {"size": 12}
_TITLE_STANDOFF_PX = 8
_MARGIN_PX = {"l": 56, "r": 16, "t": 12, "b": 44}
_MARGIN_WITH_LEGEND_PX = _MARGIN_PX | {"t": 30}
_POLAR_MARGIN_PX = {"l": 40, "r": 40, "t": 50, "b": 30}
_LEGEND_ABOVE = {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"}
_AZIMUTH_AXIS = {"direction": "clockwise", "rotation": 90, "gridcolor": GRID, "linecolor": FRAME}
_RADIUS_TO_NORTH = {"angle": 90, "tickangle": 90, "rangemode": "tozero", "nticks": 4}

# The fewer decades an axis spans, the more ticks each of them gets.
_MANY_DECADES = 3
_FEW_DECADES = 1.2
_SOME_STEPS = (1, 2, 5)
_ALL_STEPS = (1, 1.5, 2, 3, 4, 5, 7)
_TICKED_POWERS = range(-24, 13)
"""Plotly shows those ticks that are in view, so these cover any zoom."""


def layout_of(figure: fig.Figure) -> Spec:
    """The layout, with an empty list of shapes."""
    has_legend = geometry.has_legend(figure)
    layout: Spec = {
        "font": _FONT,
        "margin": _MARGIN_WITH_LEGEND_PX if has_legend else _MARGIN_PX,
        "legend": _LEGEND_ABOVE,
        "showlegend": has_legend,
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": FRAME, "font": {"color": HEX["black"]}},
        "plot_bgcolor": BLANK if geometry.has_holes(figure) else "#fff",
        "barmode": "overlay",
        "shapes": [],
    }
    return layout | (_polar_axes(figure) if figure.shape == "polar" else _square_axes(figure))


def _polar_axes(figure: fig.Figure) -> Spec:
    radius = _axis(figure, "y", grid=True) | _RADIUS_TO_NORTH
    polar = {"angularaxis": _AZIMUTH_AXIS, "radialaxis": radius, "barmode": "overlay"}
    return {"polar": polar, "margin": _POLAR_MARGIN_PX}


def _square_axes(figure: fig.Figure) -> Spec:
    imaged = geometry.has_image(figure)
    axes = {}
    for name, axis in (("x", figure.x), ("y", figure.y)):
        spec = _axis(figure, name, grid=not imaged)
        spec |= {"zeroline": False, "automargin": True}
        spec["title"]["standoff"] = _TITLE_STANDOFF_PX
        if figure.shape != "plain":
            # With fixed limits the frame must give way to the aspect. Otherwise the limits do.
            spec["constrain"] = "domain" if imaged or axis.limits else "range"
        axes[f"{name}axis"] = spec
    if figure.shape != "plain":
        axes["yaxis"] |= {"scaleanchor": "x", "scaleratio": geometry.aspect(figure)}
    return axes


def _axis(figure: fig.Figure, name: str, grid: bool) -> Spec:
    axis: fig.Axis = getattr(figure, name)
    scale = "log" if axis.log else "linear"
    spec: Spec = {
        "title": {"text": plain_text(axis.title), "font": _TITLE_FONT},
        "type": "date" if axis.time else scale,
        "autorange": "reversed" if axis.reverse else True,
        "exponentformat": "power",
    }
    spec |= {"gridcolor": GRID, "showgrid": grid}
    spec |= {"showline": True, "linecolor": FRAME, "ticks": "outside", "tickcolor": FRAME}
    if axis.log:
        spec |= _log_ticks(figure, name)
    if axis.time and name == "y":
        spec["tickformat"] = "%b %-d %H:%M"
    if ends := geometry.limits(figure, name):
        # Plotly takes the range of a logarithmic axis in decades.
        limits = on_axis(axis, np.log10(ends) if axis.log else ends)
        spec |= {"range": limits[::-1] if axis.reverse else limits, "autorange": False}
    if axis.ticks:
        names = [plain_text(name) for name in axis.ticks.values()]
        spec |= {"tickvals": [float(value) for value in axis.ticks], "ticktext": names}
    return spec


def _log_ticks(figure: fig.Figure, name: str) -> Spec:
    """Plotly's own are bare digits between the decades."""
    limits = floats(getattr(figure, name).limits or np.nan)
    values = np.concatenate([limits, geometry.known_coordinates(figure, name)])
    positive = values[values > 0]
    decades = np.ptp(np.log10(positive)) if len(positive) else 0
    steps: tuple[float, ...] = _ALL_STEPS
    if decades > _MANY_DECADES:
        steps = (1,)
    elif decades > _FEW_DECADES:
        steps = _SOME_STEPS
    ticks = [step * 10.0**power for power in _TICKED_POWERS for step in steps]
    return {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}
