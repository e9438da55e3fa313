"""The arithmetic that both renderers share, so that they draw the same picture."""

from collections.abc import Iterator
from itertools import cycle

import numpy as np
from numpy.typing import ArrayLike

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


def floats(values: ArrayLike) -> Array:
    """None and infinity become NaN."""
    array = np.atleast_1d(np.asarray(values, float))
    return np.where(np.isfinite(array), array, np.nan)


def unwrap_lon(lon: ArrayLike) -> Array:
    """Longitudes, from 0 to 360 where that keeps a network on the date line together."""
    plain = floats(lon)
    known = plain[np.isfinite(plain)]
    return plain % 360 if len(known) and np.ptp(known % 360) < np.ptp(known) - 1 else plain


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
    steps = np.diff(scaled) if cells > 1 else np.array([HOUR if axis.time else 0.2])
    found = np.r_[scaled[0] - steps[0] / 2, scaled[:-1] + np.diff(scaled) / 2]
    found = np.r_[found, scaled[-1] + steps[-1] / 2]
    return np.asarray(np.exp(found) if axis.log else found)


def colour_limits(scale: Scale, values: ArrayLike) -> tuple[float, float]:
    if scale.limits:
        return float(scale.limits[0]), float(scale.limits[1])
    known = floats(values)
    known = known[np.isfinite(known)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 1.0)
    if scale.centre is not None:
        reach = max(high - scale.centre, scale.centre - low)
        low, high = float(scale.centre - reach), float(scale.centre + reach)
    margin = 0.0 if high > low else abs(low) * 0.01 or 1.0
    return low - margin, high + margin


def limits(figure: Figure, name: str) -> tuple[float, float] | None:
    """The axis's own, or a day either side of a lone time, which both libraries would misjudge."""
    axis: Axis = getattr(figure, name)
    if axis.limits or not axis.time:
        return axis.limits
    times = np.concatenate([[], *(floats(getattr(each, name, np.nan)) for each in figure.layers)])
    times = np.unique(times[np.isfinite(times)])
    return (times[0] - DAY, times[0] + DAY) if len(times) == 1 else None


def has_holes(figure: Figure) -> bool:
    """Missing cells show a grey ground, which no colour scale can be mistaken for."""
    images = (layer for layer in figure.layers if isinstance(layer, Image))
    return any(np.isnan(floats(image.values)).any() for image in images)


def aspect(figure: Figure) -> float:
    """How much longer a unit of y is drawn than a unit of x."""
    lat = np.concatenate(
        [[np.nan], *(floats(getattr(each, "y", np.nan)) for each in figure.layers)]
    )
    if figure.shape != "map" or not np.isfinite(lat).any():
        return 1.0
    return float(1 / max(np.cos(np.radians((np.nanmin(lat) + np.nanmax(lat)) / 2)), 0.05))


def band_outlines(band: Band) -> list[tuple[Array, Array]]:
    """x and y around each unbroken stretch."""
    along, low, high = np.broadcast_arrays(floats(band.along), floats(band.low), floats(band.high))
    known = np.flatnonzero(np.isfinite(along + low + high))
    runs = [run for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1) if len(run)]
    outlines = [(np.r_[along[r], along[r][::-1]], np.r_[low[r], high[r][::-1]]) for r in runs]
    return [(b, a) for a, b in outlines] if band.upright else outlines


def joined(parts: list[tuple[Array, Array]]) -> tuple[Array, Array]:
    """One line with a gap between the parts."""
    x, y = (np.concatenate([[], *(np.r_[part[k], np.nan] for part in parts)]) for k in (0, 1))
    return x[:-1], y[:-1]


def wiggle_parts(wiggles: Wiggles) -> tuple[Line, list[tuple[Array, Array]]]:
    """All traces as one line, and the outline of each one's positive lobes."""
    x, traces = floats(wiggles.x), np.nan_to_num(np.atleast_2d(floats(wiggles.traces)))
    peaks = np.abs(traces).max(axis=1, keepdims=True)
    scaled = wiggles.height * traces / np.where(peaks > 0, peaks, 1)
    rows = list(zip(floats(wiggles.offsets), scaled, strict=True))
    line = Line(
        *joined([(x, offset + trace) for offset, trace in rows]),
        width=0.7,
        label=wiggles.label,
        opacity=wiggles.opacity,
    )
    around = np.r_[x[0], x, x[-1]]
    lobes = [(around, offset + np.r_[0, np.maximum(trace, 0), 0]) for offset, trace in rows]
    return line, lobes if wiggles.filled else []
