"""What a figure is made of. NaN is a gap everywhere, and all text is shown as plain text."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from numpy.typing import ArrayLike

from noisemon.views.palette import Colour, Colours

Dash = Literal["solid", "dash", "dot"]
Symbol = Literal["circle", "triangle", "square", "diamond", "cross", "star"]


@dataclass(frozen=True)
class Axis:
    """Values on a `time` axis are nanoseconds. `ticks` replaces the numbers with names."""

    label: str
    unit: str = ""
    _: KW_ONLY
    log: bool = False
    reverse: bool = False
    time: bool = False
    limits: tuple[float, float] | None = None
    ticks: Mapping[float, str] | None = None

    @property
    def title(self) -> str:
        """The label, with the unit in brackets."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


TIME = Axis("Time", "UTC", time=True)
LONGITUDE = Axis("Longitude", "°E")
LATITUDE = Axis("Latitude", "°N")
LAG = Axis("Lag", "s")
PERIOD = Axis("Period", "s", log=True)


@dataclass(frozen=True)
class Scale:
    """A colour bar. "diverging" runs from blue to red; "velocity" from red (slow) to blue (fast).

    Without `limits` it spans the values, symmetrically about `centre` if there is one.
    """

    label: str
    unit: str = ""
    colours: Colours = "sequential"
    _: KW_ONLY
    limits: tuple[float, float] | None = None
    centre: float | None = None

    @property
    def title(self) -> str:
        """The label, with the unit in brackets."""
        return f"{self.label} ({self.unit})" if self.unit else self.label


@dataclass(frozen=True, kw_only=True)
class Layer:
    """A layer with a `label` is in the legend. One without a `colour` takes the next in turn."""

    label: str = ""
    colour: Colour | None = None
    opacity: float = 1.0


@dataclass(frozen=True)
class Line(Layer):
    """A `filled` line is a closed shape, such as an error ellipse."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    dash: Dash = "solid"
    width: float = 1.6
    filled: bool = False


@dataclass(frozen=True)
class Points(Layer):
    """Markers, coloured by `values` if there is a `scale`. Errors are half-widths of bars.

    `text` appears on hovering, or beside each marker if `named`. `links` are dashboard addresses
    such as "station?station=XX.A", which a click follows.
    """

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    symbol: Symbol = "circle"
    size: float = 7
    hollow: bool = False
    x_error: ArrayLike | None = None
    y_error: ArrayLike | None = None
    values: ArrayLike | None = None
    scale: Scale | None = None
    text: Sequence[str] | None = None
    named: bool = False
    links: Sequence[str] | None = None


@dataclass(frozen=True)
class Band(Layer):
    """The area from `low` to `high` along y; if `upright`, along x, with `along` being y."""

    along: ArrayLike
    low: ArrayLike
    high: ArrayLike
    _: KW_ONLY
    upright: bool = False


@dataclass(frozen=True)
class Bars(Layer):
    """Bars centred on `x`, with `width` in its units. In a polar figure they make a rose."""

    x: ArrayLike
    height: ArrayLike
    width: float


@dataclass(frozen=True)
class Image(Layer):
    """`values` is (len(y), len(x)) for cell centres; either axis may give edges instead.

    `links`, one for each row, are followed on a click.
    """

    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    scale: Scale
    _: KW_ONLY
    links: Sequence[str] | None = None


@dataclass(frozen=True)
class Contours(Layer):
    """Lines at `levels` through `values`, which is (len(y), len(x))."""

    x: ArrayLike
    y: ArrayLike
    values: ArrayLike
    levels: Sequence[float]
    _: KW_ONLY
    dash: Dash = "solid"


@dataclass(frozen=True)
class Wiggles(Layer):
    """`traces` is (len(offsets), len(x)). Each is scaled to peak at `height` above its offset."""

    x: ArrayLike
    traces: ArrayLike
    offsets: ArrayLike
    height: float
    _: KW_ONLY
    filled: bool = True


@dataclass(frozen=True)
class Rule(Layer):
    """A line across the whole figure, at one value of `axis`."""

    axis: Literal["x", "y"]
    value: float
    _: KW_ONLY
    dash: Dash = "dash"


@dataclass(frozen=True)
class Shade(Layer):
    """A tint across the whole figure, between two values of `axis`."""

    axis: Literal["x", "y"]
    start: float
    end: float


@dataclass(frozen=True)
class Figure:
    """Layers are drawn in order, above any images. `note` is a line on how to read the figure.

    A "map" has longitude and latitude at true aspect, and "equal" has one scale on both axes.
    In a "polar" figure, x is azimuth in degrees clockwise from north and y is the radius; it
    takes lines, points and bars.
    """

    title: str
    x: Axis
    y: Axis
    layers: Sequence[Layer]
    _: KW_ONLY
    note: str = ""
    shape: Literal["plain", "map", "equal", "polar"] = "plain"
