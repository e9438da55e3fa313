"""One set of colours for every figure, chosen to stay apart under colour blindness.

The named hues are those of Okabe and Ito (2008).
"""

from typing import Literal

Colour = Literal[
    "blue", "orange", "green", "red", "purple", "sky", "yellow", "grey", "black", "white"
]
Colours = Literal["sequential", "diverging", "velocity", "density", "greys"]

HEX: dict[Colour, str] = {
    "blue": "#0072b2",
    "orange": "#e69f00",
    "green": "#009e73",
    "red": "#d55e00",
    "purple": "#cc79a7",
    "sky": "#56b4e9",
    "yellow": "#f0e442",
    "grey": "#8b95a1",
    "black": "#1f2933",
    "white": "#ffffff",
}
CYCLE: tuple[Colour, ...] = ("blue", "orange", "green", "purple", "sky", "red", "black")
"""The order in which layers without a colour get one."""

GRID = "#e9ecf0"
FRAME = "#c4cbd4"
MUTED = "#5b6673"
"""For notes and other lesser text."""
BLANK = "#dfe3e8"
"""The ground that shows through the missing cells of an image."""

_VIRIDIS = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725"
_BLUE_TO_RED = "#053061 #2166ac #4393c3 #a7d0e4 #ffffff #f7b799 #d6604d #b2182b #67001f"
RAMPS: dict[Colours, list[str]] = {
    "sequential": _VIRIDIS.split(),
    "diverging": _BLUE_TO_RED.split(),
    "velocity": _BLUE_TO_RED.split()[::-1],
    "density": ["#ffffff", "#c6dbef", "#6baed6", "#2171b5", "#08306b"],
    "greys": ["#ffffff", "#1f2933"],
}

# How strongly areas are filled. The larger an area tends to be, the fainter, so that it hides less.
SHADE_OPACITY = 0.12
SHAPE_OPACITY = 0.15
BAND_OPACITY = 0.22
LOBE_OPACITY = 0.55

LARGEST_UNOUTLINED = 5
"""Markers up to this size get no white edge, which would leave little of them."""
