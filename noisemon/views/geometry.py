"""The arithmetic that both renderers share, so that they draw the same picture."""

from collections.abc import Iterator
from itertools import cycle
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.angles import wrap_azimuth_deg
from noisemon.science.arrays import Array
from noisemon.times import DAY, HOUR
from noisemon.views.figure import (
    Axis,
    Band,
    Figure,
    Image,
    Layer,
    Line,
    Rule,
    Scale,
    Shade,
    Wiggles,
)
from noisemon.views.palette import CYCLE, HEX

LEAST_GAIN_DEG = 1
"""Longitudes count from 0 to 360 only if that narrows them by more than rounding could."""

LONE_CELL_WIDTH = 0.2
"""An image of one cell has no spacing to go by. On a time axis it is an hour wide instead."""

FLAT_MARGIN = 0.01
"""The share of their value by which a colour scale reaches beyond values that are all alike."""

LEAST_COS_LATITUDE = 0.05
"""That of 87 degrees. Nearer the pole, a map at true aspect would be a sliver."""

WIGGLE_WIDTH = 0.7
"""Thinner than other lines, since wiggles lie close together."""

Outline = tuple[Array, Array]
"""x and y."""


class Cells(NamedTuple):
    """`values` is (rows, columns), and each axis has one edge more than it has cells."""

    x_edges: Array
    y_edges: Array
    values: Array


def floats(values: ArrayLike) -> Array:
    """None and infinity become NaN."""
    array = np.atleast_1d(np.asarray(values, float))
    return np.where(np.isfinite(array), array, np.nan)


def unwrap_lon(lon: ArrayLike) -> Array:
    """Longitudes, from 0 to 360 where that keeps a network on the date line together."""
    plain = floats(lon)
    known = plain[np.isfinite(plain)]
    if len(known) and np.ptp(wrap_azimuth_deg(known)) < np.ptp(known) - LEAST_GAIN_DEG:
        return wrap_azimuth_deg(plain)
    return plain


def coloured(figure: Figure) -> Iterator[tuple[Layer, str]]:
    """A band without a colour takes that of the layer after it."""
    turn = cycle(CYCLE)
    upcoming = next(turn)
    for layer in figure.layers:
        if layer.colour or isinstance(layer, Image | Rule | Shade):
            yield layer, HEX[layer.colour or "grey"]
            continue
        yield layer, HEX[upcoming]
        if not isinstance(layer, Band):
            upcoming = next(turn)


def edges(given: ArrayLike, cells: int, axis: Axis) -> Array:
    """Cell edges from either edges or centres."""
    values = floats(given)
    if len(values) == cells + 1:
        return values
    scaled = np.log(values) if axis.log else values
    lone_step = HOUR if axis.time else LONE_CELL_WIDTH
    steps = np.diff(scaled) if cells > 1 else np.array([lone_step])
    between = scaled[:-1] + np.diff(scaled) / 2
    found = np.r_[scaled[0] - steps[0] / 2, between, scaled[-1] + steps[-1] / 2]
    return np.asarray(np.exp(found) if axis.log else found)


def colour_limits(scale: Scale, values: ArrayLike) -> tuple[float, float]:
    """The values at the two ends of a colour bar."""
    if scale.limits:
        return float(scale.limits[0]), float(scale.limits[1])
    known = floats(values)
    known = known[np.isfinite(known)]
    low = float(known.min()) if len(known) else 0.0
    high = float(known.max()) if len(known) else 1.0
    if scale.centre is not None:
        reach = max(high - scale.centre, scale.centre - low)
        low = float(scale.centre - reach)
        high = float(scale.centre + reach)
    if high > low:
        return low, high
    margin = abs(low) * FLAT_MARGIN if low else 1.0
    return low - margin, high + margin


def limits(figure: Figure, name: str) -> tuple[float, float] | None:
    """The axis's own, or a day either side of a lone time, which both libraries would misjudge."""
    axis: Axis = getattr(figure, name)
    if axis.limits or not axis.time:
        return axis.limits
    times = np.unique(known_coordinates(figure, name))
    return (times[0] - DAY, times[0] + DAY) if len(times) == 1 else None


def has_image(figure: Figure) -> bool:
    """Such a figure has no grid, and its limits are the image's."""
    return any(isinstance(layer, Image) for layer in figure.layers)


def has_legend(figure: Figure) -> bool:
    """Only layers with a label are in the legend."""
    return any(layer.label for layer in figure.layers)


def image_cells(figure: Figure, image: Image) -> Cells:
    """The image's values, and the edges of its cells."""
    values = np.atleast_2d(floats(image.values))
    rows, columns = values.shape
    return Cells(edges(image.x, columns, figure.x), edges(image.y, rows, figure.y), values)


def has_holes(figure: Figure) -> bool:
    """Missing cells show a grey ground, which no colour scale can be mistaken for."""
    images = (layer for layer in figure.layers if isinstance(layer, Image))
    return any(np.isnan(floats(image.values)).any() for image in images)


def aspect(figure: Figure) -> float:
    """How much longer a unit of y is drawn than a unit of x."""
    lat = known_coordinates(figure, "y")
    if figure.shape != "map" or not len(lat):
        return 1.0
    middle_lat = (lat.min() + lat.max()) / 2
    return float(1 / max(np.cos(np.radians(middle_lat)), LEAST_COS_LATITUDE))


def known_coordinates(figure: Figure, name: str) -> Array:
    """The x or the y of all layers that have them, without NaN."""
    of_layers = [floats(getattr(layer, name, np.nan)) for layer in figure.layers]
    values = np.concatenate([[], *of_layers])
    return np.asarray(values[np.isfinite(values)])


def band_outlines(band: Band) -> list[Outline]:
    """x and y around each unbroken stretch."""
    along, low, high = np.broadcast_arrays(floats(band.along), floats(band.low), floats(band.high))
    known = np.flatnonzero(np.isfinite(along + low + high))
    breaks = np.flatnonzero(np.diff(known) > 1) + 1
    outlines = []
    for stretch in np.split(known, breaks) if len(known) else ():
        # Out along the low side, and back along the high one.
        out_and_back = np.r_[along[stretch], along[stretch][::-1]]
        across = np.r_[low[stretch], high[stretch][::-1]]
        outlines.append((across, out_and_back) if band.upright else (out_and_back, across))
    return outlines


def joined(parts: list[Outline]) -> tuple[Array, Array]:
    """One line with a gap between the parts."""
    x = np.concatenate([[], *(np.r_[part_x, np.nan] for part_x, _ in parts)])
    y = np.concatenate([[], *(np.r_[part_y, np.nan] for _, part_y in parts)])
    return x[:-1], y[:-1]


def wiggle_parts(wiggles: Wiggles) -> tuple[Line, list[Outline]]:
    """All traces as one line, and the outline of each one's positive lobes."""
    x = floats(wiggles.x)
    traces = np.nan_to_num(np.atleast_2d(floats(wiggles.traces)))
    peaks = np.abs(traces).max(axis=1, keepdims=True)
    scaled = wiggles.height * traces / np.where(peaks > 0, peaks, 1)
    rows = list(zip(floats(wiggles.offsets), scaled, strict=True))
    line = Line(
        *joined([(x, offset + trace) for offset, trace in rows]),
        width=WIGGLE_WIDTH,
        label=wiggles.label,
        opacity=wiggles.opacity,
    )
    around = np.r_[x[0], x, x[-1]]
    lobes = [(around, offset + np.r_[0, np.maximum(trace, 0), 0]) for offset, trace in rows]
    return line, lobes if wiggles.filled else []
