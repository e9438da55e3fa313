"""A figure as the JSON that plotly.js draws."""

from noisemon.views import figure as fig
from noisemon.views import geometry, palette
from noisemon.views.plotly_layout import layout_of
from noisemon.views.plotly_traces import traces_of
from noisemon.views.plotly_values import Spec, on_axis, plain_text, tint

_RULE_PX = 1.2


def to_plotly(figure: fig.Figure) -> Spec:
    """The title and the note, which the page writes itself, and plotly's data and layout."""
    layout = layout_of(figure)
    data: list[Spec] = []
    for layer, colour in geometry.coloured(figure):
        if isinstance(layer, fig.Rule | fig.Shade):
            layout["shapes"].append(_shape(figure, layer, colour) | _legend(layer.label))
            continue
        traces = traces_of(figure, layer, colour)
        for trace in traces:
            trace |= _legend(layer.label if trace is traces[-1] else "")
            trace.setdefault("opacity", layer.opacity)
            data.append(_polar(trace) if figure.shape == "polar" else trace)
    # None marks a key that one part of a trace has withdrawn from another.
    data = [{key: value for key, value in trace.items() if value is not None} for trace in data]
    return {"title": figure.title, "note": figure.note, "data": data, "layout": layout}


def _legend(label: str) -> Spec:
    return {"name": plain_text(label), "showlegend": bool(label)}


def _polar(trace: Spec) -> Spec:
    kind = "barpolar" if trace["type"] == "bar" else "scatterpolar"
    return trace | {"type": kind, "theta": trace["x"], "r": trace["y"], "x": None, "y": None}


def _shape(figure: fig.Figure, layer: fig.Rule | fig.Shade, colour: str) -> Spec:
    """A line or a tint that reaches across the figure, however that is zoomed."""
    own = layer.axis
    other = "y" if own == "x" else "x"
    if isinstance(layer, fig.Rule):
        span = [layer.value, layer.value]
        line = {"color": colour, "width": _RULE_PX, "dash": layer.dash}
        style: Spec = {"type": "line", "line": line}
    else:
        span = [layer.start, layer.end]
        fill = tint(colour, palette.SHADE_OPACITY)
        style = {"type": "rect", "line": {"width": 0}, "fillcolor": fill}
    start, end = on_axis(getattr(figure, own), span)
    across = {f"{other}ref": "paper", f"{other}0": 0, f"{other}1": 1}
    return style | across | {f"{own}0": start, f"{own}1": end, "opacity": layer.opacity}
