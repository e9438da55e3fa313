"""Each kind of layer as plotly's traces."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from noisemon.views import figure as fig
from noisemon.views import geometry, palette
from noisemon.views.geometry import floats
from noisemon.views.palette import MUTED, RAMPS
from noisemon.views.plotly_values import Spec, numbers, on_axis, plain_text, tint

_SYMBOLS = {"triangle": "triangle-up", "cross": "x"}
"""Where plotly's name is not ours."""

_NANOSECONDS_PER_MS = 1e6
_HOLLOW_EDGE_PX = 1.2
_WHITE_EDGE_PX = 0.6
_COLOURED_EDGE = {"color": MUTED, "width": 0.4}
_CONTOUR_PX = 1.2
_NAME_FONT = {"size": 10, "color": MUTED}
_COLOUR_BAR_FONT = {"size": 12}
_COLOUR_BAR_STYLE = {"thickness": 11, "outlinewidth": 0, "ypad": 0}
_NO_HOVER = {"hovertemplate": None, "hoverinfo": "skip"}


def traces_of(figure: fig.Figure, layer: fig.Layer, colour: str) -> list[Spec]:
    """The traces that draw a layer. The last stands for it in the legend."""
    match layer:
        case fig.Line():
            return [_line(figure, layer, colour)]
        case fig.Points():
            return [_scatter(figure, layer.x, layer.y) | _points(figure, layer, colour)]
        case fig.Band():
            outlines = geometry.band_outlines(layer)
            return [_area(figure, outlines, tint(colour, palette.BAND_OPACITY))]
        case fig.Bars():
            return [_bars(figure, layer, colour)]
        case fig.Image():
            return [_image(figure, layer)]
        case fig.Contours():
            grid = _scatter(figure, layer.x, layer.y)
            return [grid | _contour(layer, level, colour) for level in layer.levels]
        case fig.Wiggles():
            line, lobes = geometry.wiggle_parts(layer)
            filled = _area(figure, lobes, tint(colour, palette.LOBE_OPACITY))
            return [filled, _line(figure, line, colour)]
    raise TypeError(f"cannot draw {type(layer).__name__}")


def _scatter(figure: fig.Figure, x: ArrayLike, y: ArrayLike) -> Spec:
    place = {"x": on_axis(figure.x, x), "y": on_axis(figure.y, y)}
    return place | {"type": "scatter", "mode": "lines", "hovertemplate": _hover(figure)}


def _line(figure: fig.Figure, line: fig.Line, colour: str) -> Spec:
    trace = _scatter(figure, line.x, line.y)
    trace["line"] = {"color": colour, "width": line.width, "dash": line.dash}
    if line.filled:
        trace |= {"fill": "toself", "fillcolor": tint(colour, palette.SHAPE_OPACITY)}
    return trace


def _area(figure: fig.Figure, outlines: list[geometry.Outline], fill: str) -> Spec:
    style = {"fill": "toself", "fillcolor": fill, "line": {"width": 0}}
    return _scatter(figure, *geometry.joined(outlines)) | style | _NO_HOVER


def _bars(figure: fig.Figure, bars: fig.Bars, colour: str) -> Spec:
    width = float(bars.width / _NANOSECONDS_PER_MS if figure.x.time else bars.width)
    style = {"type": "bar", "width": width, "marker": {"color": colour}, "mode": None}
    return _scatter(figure, bars.x, bars.height) | style


def _points(figure: fig.Figure, points: fig.Points, colour: str) -> Spec:
    marker = _marker(points, colour)
    trace: Spec = {"mode": "markers+text" if points.named else "markers", "marker": marker}
    on_hover = []
    if points.text is not None:
        trace |= {"text": [plain_text(text) for text in points.text], "textposition": "top center"}
        trace |= {"textfont": _NAME_FONT, "cliponaxis": not points.named}
        on_hover.append("<b>%{text}</b>")
    if points.scale and points.values is not None:
        low, high = geometry.colour_limits(points.scale, points.values)
        marker |= {"color": numbers(points.values), "cmin": low, "cmax": high}
        marker |= _colour_bar(points.scale) | {"line": _COLOURED_EDGE}
        on_hover.append(f"%{{marker.color:.4~g}} {plain_text(points.scale.unit)}")
    for name, error in (("error_x", points.x_error), ("error_y", points.y_error)):
        if error is not None:
            sizes = numbers(np.broadcast_to(floats(error), floats(points.x).shape))
            trace[name] = {"array": sizes, "color": colour, "thickness": 1, "width": 0}
    return trace | {"hovertemplate": _hover(figure, *on_hover), "meta": _links(points.links)}


def _marker(points: fig.Points, colour: str) -> Spec:
    symbol = _SYMBOLS.get(points.symbol, points.symbol)
    edge_px = _WHITE_EDGE_PX if points.size > palette.LARGEST_UNOUTLINED else 0
    if points.hollow:
        symbol += "-open"
        edge_px = _HOLLOW_EDGE_PX
    edge = {"color": "#fff", "width": edge_px}
    return {"symbol": symbol, "size": points.size, "color": colour, "line": edge}


def _links(links: Sequence[str] | None) -> Spec:
    """The dashboard's script follows these on a click."""
    return {"links": None if links is None else list(links)}


def _colour_bar(scale: fig.Scale) -> Spec:
    ramp = RAMPS[scale.colours]
    title = {"text": plain_text(scale.title), "side": "right", "font": _COLOUR_BAR_FONT}
    return {
        "colorscale": [[k / (len(ramp) - 1), colour] for k, colour in enumerate(ramp)],
        "colorbar": {"title": title, **_COLOUR_BAR_STYLE},
        "showscale": True,
    }


def _image(figure: fig.Figure, image: fig.Image) -> Spec:
    cells = geometry.image_cells(figure, image)
    low, high = geometry.colour_limits(image.scale, cells.values)
    row_name = ["%{y}"] if figure.y.ticks else []
    value = f"<b>%{{z:.4~g}} {plain_text(image.scale.unit)}</b>"
    return _colour_bar(image.scale) | {
        "type": "heatmap",
        "x": on_axis(figure.x, cells.x_edges),
        "y": on_axis(figure.y, cells.y_edges),
        "z": numbers(cells.values),
        "zmin": low,
        "zmax": high,
        "hoverongaps": False,
        "hovertemplate": _hover(figure, *row_name, value),
        "meta": _links(image.links),
    }


def _contour(contours: fig.Contours, level: float, colour: str) -> Spec:
    """Plotly draws only evenly spaced levels, so each level is a trace of its own."""
    return {
        "type": "contour",
        "mode": None,
        "z": numbers(contours.values),
        "contours": {"coloring": "none", "start": float(level), "end": float(level), "size": 1},
        "line": {"color": colour, "width": _CONTOUR_PX, "dash": contours.dash},
        "showscale": False,
        **_NO_HOVER,
    }


def _hover(figure: fig.Figure, *first_lines: str) -> str:
    """The template of the label under the pointer. It ends with the coordinates."""
    names = ("theta", "r") if figure.shape == "polar" else ("x", "y")
    coordinates = []
    for name, axis in zip(names, (figure.x, figure.y), strict=True):
        if axis.ticks:
            continue
        if axis.time:
            coordinates.append(f"%{{{name}|%Y-%m-%d %H:%M}}")
        else:
            coordinates.append(f"%{{{name}:.5~g}} {plain_text(axis.unit)}")
    # The empty <extra> hides the box with the trace's name.
    return "<br>".join([*first_lines, ", ".join(coordinates)]) + "<extra></extra>"
