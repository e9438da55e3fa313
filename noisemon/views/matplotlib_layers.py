"""Draw each kind of layer with matplotlib."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.times import DAY
from noisemon.views import figure as fig
from noisemon.views import geometry, palette
from noisemon.views.geometry import floats

POINTS_PER_PIXEL = 0.8
"""Figures give widths and sizes in a browser's pixels, and matplotlib takes printer's points."""

_DASHES = {"solid": "-", "dash": "--", "dot": ":"}
_SYMBOLS = {
    "circle": "o",
    "triangle": "^",
    "square": "s",
    "diamond": "D",
    "cross": "X",
    "star": "*",
}
_ERROR_BAR_PT = 0.8
_COLOURED_EDGE_PT = 0.3
_WHITE_EDGE_PT = 0.4
_NAME_STYLE = {"textcoords": "offset points", "ha": "center", "color": palette.MUTED, "fontsize": 7}
_NAME_GAP_PT = 2
_COLOUR_BAR_STYLE = {"aspect": 30, "pad": 0.02}


def on_axis(axis: fig.Axis, values: ArrayLike) -> Array:
    """Values in matplotlib's units, which for a time are days since 1970."""
    return floats(values) / DAY if axis.time else floats(values)


@dataclass(frozen=True)
class Painter:
    """Draws the layers of `figure` on matplotlib's `axes`."""

    axes: Any
    figure: fig.Figure

    def draw(self, layer: fig.Layer, colour: str) -> None:
        """Add one layer, above those already drawn."""
        style = {"color": colour, "alpha": layer.opacity, "label": layer.label}
        match layer:
            case fig.Line():
                self._line(layer, style)
            case fig.Points():
                self._points(layer, style)
            case fig.Band():
                outlines = geometry.band_outlines(layer)
                self._fill(outlines, colour, palette.BAND_OPACITY * layer.opacity, layer.label)
            case fig.Bars():
                (width,) = self._across(layer.width)
                self.axes.bar(*self._at(layer.x, layer.height), width, **style)
            case fig.Image():
                self._image(layer)
            case fig.Contours():
                self._contours(layer, style)
            case fig.Wiggles():
                line, lobes = geometry.wiggle_parts(layer)
                self._fill(lobes, colour, palette.LOBE_OPACITY * layer.opacity)
                self.draw(line, colour)
            case fig.Rule():
                rule = self.axes.axvline if layer.axis == "x" else self.axes.axhline
                (value,) = on_axis(getattr(self.figure, layer.axis), layer.value)
                rule(value, ls=_DASHES[layer.dash], lw=1, **style)
            case fig.Shade():
                span = self.axes.axvspan if layer.axis == "x" else self.axes.axhspan
                ends = on_axis(getattr(self.figure, layer.axis), [layer.start, layer.end])
                span(*ends, lw=0, **style | {"alpha": palette.SHADE_OPACITY * layer.opacity})

    def _across(self, x: ArrayLike) -> Array:
        if self.figure.shape == "polar":
            return np.asarray(np.radians(floats(x)))
        return on_axis(self.figure.x, x)

    def _at(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        return self._across(x), on_axis(self.figure.y, y)

    def _fill(
        self,
        outlines: Sequence[tuple[ArrayLike, ArrayLike]],
        colour: str,
        opacity: float,
        label: str = "",
    ) -> None:
        for k, outline in enumerate(outlines):
            in_legend = label if k == 0 else ""
            self.axes.fill(*self._at(*outline), color=colour, alpha=opacity, lw=0, label=in_legend)

    def _line(self, line: fig.Line, style: dict[str, Any]) -> None:
        if line.filled:
            self._fill([(line.x, line.y)], style["color"], palette.SHAPE_OPACITY * line.opacity)
        width_pt = POINTS_PER_PIXEL * line.width
        self.axes.plot(*self._at(line.x, line.y), ls=_DASHES[line.dash], lw=width_pt, **style)

    def _points(self, points: fig.Points, style: dict[str, Any]) -> None:
        x, y = self._at(points.x, points.y)
        if points.x_error is not None or points.y_error is not None:
            x_error = _for_each(points.x_error, x)
            y_error = _for_each(points.y_error, x)
            unlabelled = style | {"label": ""}
            self.axes.errorbar(x, y, y_error, x_error, "none", lw=_ERROR_BAR_PT, **unlabelled)
        self._markers(points, x, y, style)
        if points.named and points.text is not None:
            above = 0, points.size / 2 + _NAME_GAP_PT
            for text, *place in zip(points.text, x, y, strict=True):
                self.axes.annotate(text, place, above, **_NAME_STYLE)

    def _markers(self, points: fig.Points, x: Array, y: Array, style: dict[str, Any]) -> None:
        area_pt2 = (POINTS_PER_PIXEL * points.size) ** 2
        look = style | {"marker": _SYMBOLS[points.symbol], "s": area_pt2, "zorder": 2}
        if points.scale and points.values is not None:
            look |= _colours(points.scale, points.values)
            look |= {"color": None, "c": floats(points.values)}
            drawn = self.axes.scatter(x, y, edgecolors=palette.MUTED, lw=_COLOURED_EDGE_PT, **look)
            self._colour_bar(drawn, points.scale)
        elif points.hollow:
            self.axes.scatter(x, y, facecolors="none", lw=1, **look)
        else:
            edge_pt = _WHITE_EDGE_PT if points.size > palette.LARGEST_UNOUTLINED else 0.0
            self.axes.scatter(x, y, edgecolors="white", lw=edge_pt, **look)

    def _image(self, image: fig.Image) -> None:
        cells = geometry.image_cells(self.figure, image)
        # As vectors, the cells would make a PDF or SVG huge.
        look = _colours(image.scale, cells.values) | {"alpha": image.opacity, "rasterized": True}
        x, y = self._at(cells.x_edges, cells.y_edges)
        self._colour_bar(self.axes.pcolormesh(x, y, cells.values, zorder=0, **look), image.scale)

    def _contours(self, contours: fig.Contours, style: dict[str, Any]) -> None:
        dash = _DASHES[contours.dash]
        if min(np.shape(contours.values)) > 1:
            x, y = self._at(contours.x, contours.y)
            look = {"colors": style["color"], "linewidths": 1, "linestyles": dash}
            self.axes.contour(x, y, contours.values, sorted(contours.levels), **look)
        # Contours have no entry in a legend, so an empty line stands in for them.
        self.axes.plot([], [], lw=1, ls=dash, **style)

    def _colour_bar(self, drawn: Any, scale: fig.Scale) -> None:
        self.axes.figure.colorbar(drawn, ax=self.axes, label=scale.title, **_COLOUR_BAR_STYLE)


def _for_each(error: ArrayLike | None, x: Array) -> Array | None:
    return None if error is None else np.broadcast_to(floats(error), x.shape)


def _colours(scale: fig.Scale, values: ArrayLike) -> dict[str, Any]:
    low, high = geometry.colour_limits(scale, values)
    ramp = LinearSegmentedColormap.from_list(scale.colours, palette.RAMPS[scale.colours])
    return {"cmap": ramp, "vmin": low, "vmax": high}
