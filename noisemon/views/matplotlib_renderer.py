"""Figures as a PNG, PDF or SVG file."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import dates, ticker
from matplotlib.figure import Figure as Sheet

from noisemon.errors import InputError
from noisemon.views import figure as fig
from noisemon.views import geometry
from noisemon.views.matplotlib_layers import Painter, on_axis
from noisemon.views.palette import BLANK, FRAME, GRID, MUTED

FORMATS = (".png", ".pdf", ".svg")

WIDTH_INCH = 8.5
PLAIN_HEIGHT_INCH = 4.4
SQUARE_HEIGHT_INCH = 6.4
"""Maps and roses need more height than curves do."""
DOTS_PER_INCH = 150

NOTE_LETTERS = 125
"""As many as fit across the sheet."""

# The room above a figure, for its title and the lines of its note.
_TITLE_PAD_PT = 8
_NOTE_LINE_PT = 11
_NOTE_DROP_PT = 5
_NORTH_LABEL_PT = 14
_NOTE_STYLE = {
    "xycoords": "axes fraction",
    "textcoords": "offset points",
    "va": "top",
    "color": MUTED,
    "fontsize": 8,
}
_LEGEND_STYLE = {"loc": "best", "fontsize": 8, "framealpha": 0.9, "edgecolor": GRID}

WIDE_LOG_RANGE = 1000
"""An axis that spans this ratio has ticks only at the decades."""
_LOG_STEPS = (1, 2, 5)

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
    """Refuse a file whose ending names no format that can be written."""
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name must end in {', '.join(FORMATS)}")


def save(figures: Sequence[fig.Figure], path: Path) -> None:
    """One figure above the other. The file's ending gives the format."""
    heights = [
        PLAIN_HEIGHT_INCH if figure.shape == "plain" else SQUARE_HEIGHT_INCH for figure in figures
    ]
    with matplotlib.rc_context(_STYLE):
        sheet = Sheet((WIDTH_INCH, sum(heights)), layout="constrained")
        grid = sheet.add_gridspec(len(figures), 1, height_ratios=heights)
        for row, figure in enumerate(figures):
            _draw(sheet.add_subplot(grid[row], polar=figure.shape == "polar"), figure)
        path.parent.mkdir(parents=True, exist_ok=True)
        sheet.savefig(path, dpi=DOTS_PER_INCH)


def _draw(axes: Any, figure: fig.Figure) -> None:
    painter = Painter(axes, figure)
    for layer, colour in geometry.coloured(figure):
        painter.draw(layer, colour)
    _heading(axes, figure)
    if geometry.has_legend(figure):
        axes.legend(**_LEGEND_STYLE)
    if figure.shape == "polar":
        axes.set(theta_zero_location="N", theta_direction=-1, xlabel=figure.y.title)
        axes.set_ylim(*(figure.y.limits or (0, None)))
        return
    imaged = geometry.has_image(figure)
    axes.grid(not imaged)
    axes.set_facecolor(BLANK if geometry.has_holes(figure) else "white")
    _axis(axes, figure, "x")
    _axis(axes, figure, "y")
    if figure.shape != "plain":
        # With fixed limits the frame must give way to the aspect. Otherwise the limits do.
        fixed = imaged or figure.x.limits or figure.y.limits
        axes.set_aspect(geometry.aspect(figure), "box" if fixed else "datalim")


def _heading(axes: Any, figure: fig.Figure) -> None:
    """The title, and the note between it and the frame."""
    note = textwrap.fill(figure.note, NOTE_LETTERS)
    pad_pt = _TITLE_PAD_PT + _NOTE_LINE_PT * len(note.splitlines())
    if figure.shape == "polar":
        pad_pt += _NORTH_LABEL_PT
    axes.set_title(figure.title, loc="left", fontweight="bold", pad=pad_pt)
    axes.annotate(note, (0, 1), (0, pad_pt - _NOTE_DROP_PT), **_NOTE_STYLE)


def _axis(axes: Any, figure: fig.Figure, name: str) -> None:
    axis: fig.Axis = getattr(figure, name)
    own = getattr(axes, f"{name}axis")
    own.set_label_text(axis.title)
    if axis.log:
        axes.set(**{f"{name}scale": "log"})
    if limits := geometry.limits(figure, name):
        axes.set(**{f"{name}lim": on_axis(axis, limits)})
    if axis.log:
        low, high = sorted(own.get_view_interval())
        steps = _LOG_STEPS if high < WIDE_LOG_RANGE * low else (1,)
        own.set_major_locator(ticker.LogLocator(subs=steps))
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
