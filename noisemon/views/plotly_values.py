"""Text, numbers, times and colours in the forms that plotly.js takes."""

import base64
from html import escape
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from noisemon.times import SECOND
from noisemon.views import figure as fig
from noisemon.views.geometry import floats

Spec = dict[str, Any]
"""A part of plotly's JSON."""

PACK_FROM = 256
"""From this many numbers on, base64 of 32-bit floats is worth its being unreadable."""


def plain_text(text: str) -> str:
    """Plotly reads some HTML, TeX, and templates of its own."""
    plain = escape(text, quote=False).replace("%{", "%&#123;").replace("$", "&#36;")
    return plain.replace("\n", "<br>")


def numbers(values: ArrayLike) -> Any:
    """An array of any shape. NaN becomes a gap."""
    array = floats(values)
    if array.size < PACK_FROM:
        return np.where(np.isnan(array), np.array(None), array).tolist()
    packed = base64.b64encode(array.astype("<f4").tobytes()).decode()
    return {"dtype": "f4", "bdata": packed, "shape": ",".join(map(str, array.shape))}


def on_axis(axis: fig.Axis, values: ArrayLike) -> Any:
    """Times go as text, because plotly shifts numbers into the browser's zone."""
    if not axis.time:
        return numbers(values)
    times = floats(values)
    seconds = np.round(np.nan_to_num(times) / SECOND)
    stamps = np.datetime_as_string(seconds.astype("datetime64[s]"))
    return np.where(np.isnan(times), np.array(None), stamps).tolist()


def tint(colour: str, opacity: float) -> str:
    """A colour like "#0072b2", partly transparent."""
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return f"rgba({red}, {green}, {blue}, {opacity})"
