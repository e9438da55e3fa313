"""A figure as the JSON that plotly.js draws."""

import base64
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from noisemon.views import figure as fig
from noisemon.views import geometry
from noisemon.views.geometry import floats
from noisemon.views.palette import BLANK, FRAME, GRID, HEX, MUTED, RAMPS

Spec = dict[str, Any]

_SYMBOLS = {"triangle": "triangle-up", "cross": "x"}
_PACK_FROM = 256


def to_plotly(figure: fig.Figure) -> Spec:
    data, layout = list[Spec](), _layout(figure)
    for layer, colour in geometry.coloured(figure):
        if isinstance(layer, fig.Rule | fig.Shade):
            layout["shapes"].append(_shape(figure, layer, colour) | _legend(layer))
            continue
        traces = _traces(figure, layer, colour)
        for trace in traces:
            trace |= _legend(layer if trace is traces[-1] else fig.Layer())
            trace.setdefault("opacity", layer.opacity)
        data += map(_polar, traces) if figure.shape == "polar" else traces
    data = [{key: value for key, value in trace.items() if value is not None} for trace in data]
    return {"title": figure.title, "note": figure.note, "data": data, "layout": layout}


def _text(text: str) -> str:
    """Plotly reads some HTML, TeX, and templates of its own."""
    plain = escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
    return plain.replace("\n", "<br>")


def _numbers(values: ArrayLike) -> Any:
    array = floats(values)
    if array.size < _PACK_FROM:
        return np.where(np.isnan(array), np.array(None), array).tolist()
    packed = base64.b64encode(array.astype("<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": packed, "shape": ",".join(map(str, array.shape))}


def _on(axis: fig.Axis, values: ArrayLike) -> Any:
    """Times go as text, because plotly shifts numbers into the browser's zone."""
    if not axis.time:
        return _numbers(values)
    times = floats(values)
    stamps = np.datetime_as_string(np.round(np.nan_to_num(times) / 1e9).astype("datetime64[s]"))
    return np.where(np.isnan(times), np.array(None), stamps).tolist()


def _legend(layer: fig.Layer) -> Spec:
    return {"name": _text(layer.label), "showlegend": bool(layer.label)}


def _tint(colour: str, opacity: float) -> str:
    return f"rgba({', '.join(str(part) for part in bytes.fromhex(colour[1:]))}, {opacity})"


def _hover(figure: fig.Figure, *more: str) -> str:
    names = ("theta", "r") if figure.shape == "polar" else ("x", "y")
    lines = [
        f"%{{{name}|%Y-%m-%d %H:%M}}" if axis.time else f"%{{{name}:.5~g}} {_text(axis.unit)}"
        for name, axis in zip(names, (figure.x, figure.y), strict=True)
        if not axis.ticks
    ]
    return "<br>".join([*more, ", ".join(lines)]) + "<extra></extra>"


def _traces(figure: fig.Figure, layer: fig.Layer, colour: str) -> list[Spec]:
    def at(x: ArrayLike, y: ArrayLike) -> Spec:
        place = {"x": _on(figure.x, x), "y": _on(figure.y, y)}
        return place | {"type": "scatter", "mode": "lines", "hovertemplate": _hover(figure)}

    def area(outlines: list[Any], opacity: float) -> Spec:
        style = {"fill": "toself", "fillcolor": _tint(colour, opacity), "line": {"width": 0}}
        return at(*geometry.joined(outlines)) | style | {"hovertemplate": None, "hoverinfo": "skip"}

    match layer:
        case fig.Line():
            line = {"color": colour, "width": layer.width, "dash": layer.dash}
            fill = {"fill": "toself", "fillcolor": _tint(colour, 0.15)} if layer.filled else {}
            return [at(layer.x, layer.y) | {"line": line} | fill]
        case fig.Points():
            return [at(layer.x, layer.y) | _points(figure, layer, colour)]
        case fig.Band():
            return [area(geometry.band_outlines(layer), 0.22)]
        case fig.Bars():
            width = float(layer.width / 1e6 if figure.x.time else layer.width)
            bars = {"type": "bar", "width": width, "marker": {"color": colour}, "mode": None}
            return [at(layer.x, layer.height) | bars]
        case fig.Image():
            return [_image(figure, layer)]
        case fig.Contours():
            return [at(layer.x, layer.y) | _contour(layer, level, colour) for level in layer.levels]
        case fig.Wiggles():
            traces, lobes = geometry.wiggle_parts(layer)
            return [area(lobes, 0.55), *_traces(figure, traces, colour)]
    raise TypeError(f"cannot draw {type(layer).__name__}")


def _points(figure: fig.Figure, points: fig.Points, colour: str) -> Spec:
    symbol = _SYMBOLS.get(points.symbol, points.symbol) + ("-open" if points.hollow else "")
    outline = {"color": "#fff", "width": 1.2 if points.hollow else 0.6 if points.size > 5 else 0}
    marker: Spec = {"symbol": symbol, "size": points.size, "color": colour, "line": outline}
    trace: Spec = {"mode": "markers+text" if points.named else "markers", "marker": marker}
    more = []
    if points.text is not None:
        trace |= {"text": [_text(text) for text in points.text], "textposition": "top center"}
        trace |= {"textfont": {"size": 10, "color": MUTED}, "cliponaxis": not points.named}
        more.append("<b>%{text}</b>")
    if points.scale and points.values is not None:
        low, high = geometry.colour_limits(points.scale, points.values)
        marker |= {"color": _numbers(points.values), "cmin": low, "cmax": high}
        marker |= _colour_bar(points.scale) | {"line": {"color": MUTED, "width": 0.4}}
        more.append(f"%{{marker.color:.4~g}} {_text(points.scale.unit)}")
    for name, error in (("error_x", points.x_error), ("error_y", points.y_error)):
        if error is not None:
            sizes = _numbers(np.broadcast_to(floats(error), floats(points.x).shape))
            trace[name] = {"array": sizes, "color": colour, "thickness": 1, "width": 0}
    return trace | {"hovertemplate": _hover(figure, *more), "meta": _links(points.links)}


def _links(links: Any) -> Spec:
    return {"links": None if links is None else list(links)}


def _colour_bar(scale: fig.Scale) -> Spec:
    ramp = RAMPS[scale.colours]
    title = {"text": _text(scale.title), "side": "right", "font": {"size": 12}}
    return {
        "colorscale": [[k / (len(ramp) - 1), colour] for k, colour in enumerate(ramp)],
        "colorbar": {"title": title, "thickness": 11, "outlinewidth": 0, "ypad": 0},
        "showscale": True,
    }


def _image(figure: fig.Figure, image: fig.Image) -> Spec:
    values = np.atleast_2d(floats(image.values))
    low, high = geometry.colour_limits(image.scale, values)
    return _colour_bar(image.scale) | {
        "type": "heatmap",
        "x": _on(figure.x, geometry.edges(image.x, values.shape[1], figure.x)),
        "y": _on(figure.y, geometry.edges(image.y, values.shape[0], figure.y)),
        "z": _numbers(values),
        "zmin": low,
        "zmax": high,
        "hoverongaps": False,
        "hovertemplate": _hover(
            figure,
            *["%{y}"] * bool(figure.y.ticks),
            f"<b>%{{z:.4~g}} {_text(image.scale.unit)}</b>",
        ),
        "meta": _links(image.links),
    }


def _contour(contours: fig.Contours, level: float, colour: str) -> Spec:
    return {
        "type": "contour",
        "mode": None,
        "z": _numbers(contours.values),
        "contours": {"coloring": "none", "start": float(level), "end": float(level), "size": 1},
        "line": {"color": colour, "width": 1.2, "dash": contours.dash},
        "showscale": False,
        "hovertemplate": None,
        "hoverinfo": "skip",
    }


def _polar(trace: Spec) -> Spec:
    kind = "barpolar" if trace["type"] == "bar" else "scatterpolar"
    return trace | {"type": kind, "theta": trace["x"], "r": trace["y"], "x": None, "y": None}


def _shape(figure: fig.Figure, layer: fig.Rule | fig.Shade, colour: str) -> Spec:
    own, other = layer.axis, "y" if layer.axis == "x" else "x"
    if isinstance(layer, fig.Rule):
        span = [layer.value, layer.value]
        style: Spec = {"type": "line", "line": {"color": colour, "width": 1.2, "dash": layer.dash}}
    else:
        span = [layer.start, layer.end]
        style = {"type": "rect", "line": {"width": 0}, "fillcolor": _tint(colour, 0.12)}
    start, end = _on(getattr(figure, own), span)
    across = {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return style | across | {f"{own}0": start, f"{own}1": end, "opacity": layer.opacity}


def _log_ticks(figure: fig.Figure, name: str) -> Spec:
    """Plotly's own are bare digits between the decades."""
    given = (floats(getattr(layer, name, np.nan)) for layer in figure.layers)
    values = np.concatenate([floats(getattr(figure, name).limits or np.nan), *given])
    decades = np.ptp(np.log10(values[values > 0])) if (values > 0).any() else 0
    steps = (1,) if decades > 3 else (1, 2, 5) if decades > 1.2 else (1, 1.5, 2, 3, 4, 5, 7)
    ticks = [step * 10.0**power for power in range(-24, 13) for step in steps]
    return {"tickvals": ticks, "ticktext": [f"{tick:g}" for tick in ticks]}


def _axis(figure: fig.Figure, name: str, grid: bool) -> Spec:
    axis: fig.Axis = getattr(figure, name)
    spec: Spec = {
        "title": {"text": _text(axis.title), "font": {"size": 12}},
        "type": "date" if axis.time else "log" if axis.log else "linear",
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
        limits = _on(axis, np.log10(ends) if axis.log else ends)
        spec |= {"range": limits[:: -1 if axis.reverse else 1], "autorange": False}
    if axis.ticks:
        names = [_text(name) for name in axis.ticks.values()]
        spec |= {"tickvals": [float(value) for value in axis.ticks], "ticktext": names}
    return spec


def _layout(figure: fig.Figure) -> Spec:
    imaged = any(isinstance(layer, fig.Image) for layer in figure.layers)
    labelled = any(layer.label for layer in figure.layers)
    layout: Spec = {
        "font": {"family": "Inter, system-ui, sans-serif", "size": 12, "color": HEX["black"]},
        "margin": {"l": 56, "r": 16, "t": 30 if labelled else 12, "b": 44},
        "legend": {"orientation": "h", "x": 0, "y": 1.01, "yanchor": "bottom"},
        "showlegend": labelled,
        "hoverlabel": {"bgcolor": "#fff", "bordercolor": FRAME, "font": {"color": HEX["black"]}},
        "plot_bgcolor": BLANK if geometry.has_holes(figure) else "#fff",
        "barmode": "overlay",
        "shapes": [],
    }
    if figure.shape == "polar":
        around = {"direction": "clockwise", "rotation": 90, "gridcolor": GRID, "linecolor": FRAME}
        radial = _axis(figure, "y", True) | {
            "angle": 90,
            "tickangle": 90,
            "rangemode": "tozero",
            "nticks": 4,
        }
        polar = {"angularaxis": around, "radialaxis": radial, "barmode": "overlay"}
        return layout | {"polar": polar, "margin": {"l": 40, "r": 40, "t": 50, "b": 30}}
    layout |= {"xaxis": _axis(figure, "x", not imaged), "yaxis": _axis(figure, "y", not imaged)}
    for name in ("xaxis", "yaxis"):
        layout[name] |= {"zeroline": False, "automargin": True}
        layout[name]["title"]["standoff"] = 8
    if figure.shape != "plain":
        layout["yaxis"] |= {"scaleanchor": "x", "scaleratio": geometry.aspect(figure)}
        for name, axis in (("xaxis", figure.x), ("yaxis", figure.y)):
            layout[name]["constrain"] = "domain" if imaged or axis.limits else "range"
    return layout
