"""Figures as a PNG, PDF or SVG file."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib import dates, ticker
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure as Sheet
from numpy.typing import ArrayLike

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.times import DAY
from noisemon.views import figure as fig
from noisemon.views import geometry
from noisemon.views.geometry import floats
from noisemon.views.palette import BLANK, FRAME, GRID, MUTED, RAMPS

FORMATS = (".png", ".pdf", ".svg")

_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_SYMBOLS = {
    "circle": "o",
    "triangle": "^",
    "square": "s",
    "diamond": "D",
    "cross": "X",
    "star": "*",
}
_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,
    "axes.edgecolor": FRAME,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": GRID,
    "timezone": "UTC",
}


def check_name(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name must end in {', '.join(FORMATS)}")


def save(figures: Sequence[fig.Figure], path: Path) -> None:
    """One figure above the other. The file's ending gives the format."""
    heights = [4.4 if figure.shape == "plain" else 6.4 for figure in figures]
    with matplotlib.rc_context(_STYLE):
        sheet = Sheet((8.5, sum(heights)), layout="constrained")
        grid = sheet.add_gridspec(len(figures), 1, height_ratios=heights)
        for row, figure in enumerate(figures):
            _draw(sheet.add_subplot(grid[row], polar=figure.shape == "polar"), figure)
        path.parent.mkdir(parents=True, exist_ok=True)
        sheet.savefig(path, dpi=150)


def _draw(axes: Any, figure: fig.Figure) -> None:
    for layer, colour in geometry.coloured(figure):
        _layer(axes, figure, layer, colour)
    note = textwrap.fill(figure.note, 125)
    pad = 8 + 11 * len(note.splitlines()) + 14 * (figure.shape == "polar")
    axes.set_title(figure.title, loc="left", fontweight="bold", pad=pad)
    above = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top"}
    axes.annotate(note, (0, 1), (0, pad - 5), color=MUTED, fontsize=8, **above)
    if any(layer.label for layer in figure.layers):
        axes.legend(loc="best", fontsize=8, framealpha=0.9, edgecolor=GRID)
    if figure.shape == "polar":
        axes.set(theta_zero_location="N", theta_direction=-1, xlabel=figure.y.title)
        axes.set_ylim(*(figure.y.limits or (0, None)))
        return
    imaged = any(isinstance(layer, fig.Image) for layer in figure.layers)
    axes.grid(not imaged)
    axes.set_facecolor(BLANK if geometry.has_holes(figure) else "white")
    _axis(axes, figure, "x")
    _axis(axes, figure, "y")
    if figure.shape != "plain":
        fixed = imaged or figure.x.limits or figure.y.limits
        axes.set_aspect(geometry.aspect(figure), "box" if fixed else "datalim")


def _on(axis: fig.Axis, values: ArrayLike) -> Array:
    return floats(values) / DAY if axis.time else floats(values)


def _axis(axes: Any, figure: fig.Figure, name: str) -> None:
    axis, own = getattr(figure, name), getattr(axes, f"{name}axis")
    own.set_label_text(axis.title)
    if axis.log:
        axes.set(**{f"{name}scale": "log"})
    if limits := geometry.limits(figure, name):
        axes.set(**{f"{name}lim": _on(axis, limits)})
    if axis.log:
        low, high = sorted(own.get_view_interval())
        own.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if high < 1000 * low else (1,)))
        own.set_major_formatter(ticker.FormatStrFormatter("%g"))
        own.set_minor_formatter(ticker.NullFormatter())
    if axis.time:
        locator = dates.AutoDateLocator()  # type: ignore[no-untyped-call]
        own.set_major_locator(locator)
        own.set_major_formatter(dates.ConciseDateFormatter(locator))  # type: ignore[no-untyped-call]
    if axis.time and name == "y":
        own.set_major_formatter(dates.DateFormatter("%Y-%m-%d %H:%M"))  # type: ignore[no-untyped-call]
    if axis.ticks:
        own.set_ticks(list(axis.ticks), list(axis.ticks.values()))
    own.set_inverted(axis.reverse)


def _layer(axes: Any, figure: fig.Figure, layer: fig.Layer, colour: str) -> None:
    def at(x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        along = np.radians(floats(x)) if figure.shape == "polar" else _on(figure.x, x)
        return along, _on(figure.y, y)

    def fill(outlines: list[Any], opacity: float, label: str = "") -> None:
        for k, outline in enumerate(outlines):
            named = label if k == 0 else ""
            axes.fill(*at(*outline), color=colour, alpha=opacity * layer.opacity, lw=0, label=named)

    style = {"color": colour, "alpha": layer.opacity, "label": layer.label}
    match layer:
        case fig.Line():
            fill([(layer.x, layer.y)] if layer.filled else [], 0.15)
            axes.plot(*at(layer.x, layer.y), ls=_DASHES[layer.dash], lw=0.8 * layer.width, **style)
        case fig.Points():
            _points(axes, layer, *at(layer.x, layer.y), style)
        case fig.Band():
            fill(geometry.band_outlines(layer), 0.22, layer.label)
        case fig.Bars():
            axes.bar(*at(layer.x, layer.height), at(layer.width, 0)[0][0], **style)
        case fig.Image():
            values = np.atleast_2d(floats(layer.values))
            x = geometry.edges(layer.x, values.shape[1], figure.x)
            y = geometry.edges(layer.y, values.shape[0], figure.y)
            look = _colours(layer.scale, values) | {"alpha": layer.opacity, "rasterized": True}
            _colour_bar(axes, axes.pcolormesh(*at(x, y), values, zorder=0, **look), layer.scale)
        case fig.Contours():
            look = {"colors": colour, "linewidths": 1, "linestyles": _DASHES[layer.dash]}
            if min(np.shape(layer.values)) > 1:
                axes.contour(*at(layer.x, layer.y), layer.values, sorted(layer.levels), **look)
            axes.plot([], [], lw=1, ls=_DASHES[layer.dash], **style)
        case fig.Wiggles():
            line, lobes = geometry.wiggle_parts(layer)
            fill(lobes, 0.55)
            _layer(axes, figure, line, colour)
        case fig.Rule():
            rule = axes.axvline if layer.axis == "x" else axes.axhline
            value = _on(getattr(figure, layer.axis), layer.value)[0]
            rule(value, ls=_DASHES[layer.dash], lw=1, **style)
        case fig.Shade():
            span = axes.axvspan if layer.axis == "x" else axes.axhspan
            ends = _on(getattr(figure, layer.axis), [layer.start, layer.end])
            span(*ends, lw=0, **style | {"alpha": 0.12 * layer.opacity})


def _points(axes: Any, points: fig.Points, x: Array, y: Array, style: dict[str, Any]) -> None:
    if points.x_error is not None or points.y_error is not None:
        x_error, y_error = (
            None if error is None else np.broadcast_to(floats(error), x.shape)
            for error in (points.x_error, points.y_error)
        )
        axes.errorbar(x, y, y_error, x_error, "none", lw=0.8, **style | {"label": ""})
    look = style | {"marker": _SYMBOLS[points.symbol], "s": (0.8 * points.size) ** 2, "zorder": 2}
    if points.scale and points.values is not None:
        look |= _colours(points.scale, points.values) | {"color": None, "c": floats(points.values)}
        _colour_bar(axes, axes.scatter(x, y, edgecolors=MUTED, lw=0.3, **look), points.scale)
    elif points.hollow:
        axes.scatter(x, y, facecolors="none", lw=1, **look)
    else:
        axes.scatter(x, y, edgecolors="white", lw=0.4 * (points.size > 5), **look)
    if points.named and points.text is not None:
        beside = {"textcoords": "offset points", "ha": "center", "color": MUTED, "fontsize": 7}
        for text, *place in zip(points.text, x, y, strict=True):
            axes.annotate(text, place, (0, 0.5 * points.size + 2), **beside)


def _colours(scale: fig.Scale, values: ArrayLike) -> dict[str, Any]:
    low, high = geometry.colour_limits(scale, values)
    ramp = LinearSegmentedColormap.from_list(scale.colours, RAMPS[scale.colours])
    return {"cmap": ramp, "vmin": low, "vmax": high}


def _colour_bar(axes: Any, drawn: Any, scale: fig.Scale) -> None:
    axes.figure.colorbar(drawn, ax=axes, label=scale.title, aspect=30, pad=0.02)
