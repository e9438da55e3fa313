"""The evidence for one pair's curves: its FTAN image, and its spectrum's zero crossings."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.dispersion.parameters import PAIR_MENUS, pair_points
from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.tables import DispersionPoint
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.crossings import RealSpectrum, real_spectrum, zero_crossings
from noisemon.science.dispersion.view import best_view, view_arrivals
from noisemon.science.filters import Band
from noisemon.store.project import Project
from noisemon.views.figure import (
    PERIOD,
    Axis,
    Figure,
    Image,
    Layer,
    Line,
    Points,
    Rule,
    Scale,
    Symbol,
)
from noisemon.views.palette import Colour
from noisemon.views.parameters import pair_of
from noisemon.views.plot import Chosen, Plot

BELOW_SLOWEST = 0.6
ABOVE_FASTEST = 1.25
"""The image reaches this far beyond the accepted velocities, to show what competes with them."""

IMAGE_VELOCITIES = 160
"""The rows of the image. More would be smoother, and heavier to send."""

BELOW_BAND = 0.7
ABOVE_BAND = 1.1
"""The spectrum is drawn this far beyond the band's frequencies, which shows it dying away."""

_TINY_ENVELOPE = 1e-30
"""Keeps an envelope that is all zeros from being divided by zero."""


class _Style(NamedTuple):
    label: str
    colour: Colour
    symbol: Symbol


_STYLES = {
    ("group", "ftan"): _Style("Group", "red", "circle"),
    ("phase", "ftan"): _Style("Phase, FTAN", "orange", "square"),
    ("phase", "zero-crossing"): _Style("Phase, zero crossings", "green", "triangle"),
}
"""By the kind and method of each curve."""


def _total_stack(project: Project, plan: Plan, chosen: Chosen) -> tuple[Correlation, str]:
    """The first component of the wave that the chosen pair has, and a title for it."""
    pair = pair_of(project, chosen)
    sums = plan.stacks.total(pair.ids)
    for component in plan.components_of(chosen["wave"]):
        column = plan.column(component)
        if len(sums) and sums.slots[0, column]:
            distance_km = pair.distance_km[0]
            if not (distance_km > 0 and len(plan.period_s)):
                raise NotEnoughDataError("this pair has no distance or no period to measure at")
            title = f"{pair.station_a[0]} to {pair.station_b[0]}, {component}, {distance_km:.4g} km"
            return plan.correlation(sums.mean()[0, column], distance_km), title
    raise NotEnoughDataError(f"this pair has no stack for {chosen['wave'].capitalize()} waves yet")


def _draw_ftan(project: Project, chosen: Chosen) -> Figure:
    plan = Plan.of(project, chosen["profile"])
    correlation, title = _total_stack(project, plan, chosen)
    points = pair_points(project, chosen)
    limits_km_s = plan.velocity_limits_km_s
    accepted_km_s = _velocities_km_s([point for point in points if point.accepted])
    if len(accepted_km_s):
        limits_km_s = (BELOW_SLOWEST * accepted_km_s.min(), ABOVE_FASTEST * accepted_km_s.max())
    return Figure(
        f"FTAN: {title}",
        PERIOD,
        Axis("Velocity", "km/s", limits=limits_km_s),
        [_envelope_image(correlation, limits_km_s), *_pick_layers(points)],
        note="Each period's envelope is scaled to its peak. Hollow points are rejected.",
    )


def _envelope_image(correlation: Correlation, limits_km_s: tuple[float, float]) -> Image:
    """Each filter's envelope against group velocity, which is distance over time."""
    bank = best_view(correlation).bank
    velocity_km_s = np.linspace(*limits_km_s, IMAGE_VELOCITIES)
    times_s = correlation.distance_km / velocity_km_s
    envelopes = np.array(
        [np.interp(times_s, bank.times_s, envelope, right=np.nan) for envelope in bank.envelopes]
    )
    peaks = np.nan_to_num(envelopes).max(axis=1, keepdims=True)
    envelopes /= np.maximum(peaks, _TINY_ENVELOPE)
    # The filters ascend in frequency, and the axis in period.
    period_s = 2 * np.pi / bank.centre[::-1]
    return Image(period_s, velocity_km_s, envelopes[::-1].T, Scale("Envelope", limits=(0, 1)))


def _pick_layers(points: Sequence[DispersionPoint]) -> list[Layer]:
    """For each curve, its accepted points and its rejected ones, as far as they have a velocity."""
    layers: list[Layer] = []
    for series, style in _STYLES.items():
        own = [each for each in points if (each.kind, each.method) == series and each.velocity_km_s]
        accepted = [point for point in own if point.accepted]
        rejected = [point for point in own if not point.accepted]
        if accepted:
            layers.append(_accepted_markers(accepted, style))
        if rejected:
            layers.append(_rejected_markers(rejected, style))
    return layers


def _accepted_markers(points: Sequence[DispersionPoint], style: _Style) -> Points:
    return Points(
        np.array([point.period_s for point in points]),
        _velocities_km_s(points),
        y_error=np.array([point.sigma_km_s for point in points], float),
        label=style.label,
        colour=style.colour,
        symbol=style.symbol,
    )


def _rejected_markers(points: Sequence[DispersionPoint], style: _Style) -> Points:
    return Points(
        np.array([point.period_s for point in points]),
        _velocities_km_s(points),
        colour=style.colour,
        symbol=style.symbol,
        hollow=True,
        text=[point.reason or "" for point in points],
    )


def _velocities_km_s(points: Sequence[DispersionPoint]) -> Array:
    return np.array([point.velocity_km_s for point in points], float)


def _draw_crossings(project: Project, chosen: Chosen) -> Figure:
    plan = Plan.of(project, chosen["profile"])
    correlation, title = _total_stack(project, plan, chosen)
    view = best_view(correlation)
    guide = view_arrivals(correlation, view, plan.period_s)
    folded = view.weights @ correlation.sides
    spectrum = real_spectrum(folded, correlation.rate_hz, guide, correlation.travel_window_s)
    crossings = zero_crossings(folded, correlation.rate_hz, guide, correlation.travel_window_s)
    layers = [
        Rule("y", 0, colour="grey"),
        _spectrum_line(spectrum, correlation.band_s),
        _crossing_markers(crossings.omega, correlation.band_s),
    ]
    note = "Each crossing is a zero of J0(kr) on ZZ, and of J0(kr) - J2(kr) on RR and TT."
    frequency = Axis("Frequency", "Hz")
    return Figure(f"Spectrum: {title}", frequency, Axis("Amplitude"), layers, note=note)


def _spectrum_line(spectrum: RealSpectrum, band_s: Band) -> Line:
    """The spectrum about the band, scaled to its peak there."""
    short_s, long_s = band_s
    frequency_hz = spectrum.omega / (2 * np.pi)
    shown = (frequency_hz > BELOW_BAND / long_s) & (frequency_hz < ABOVE_BAND / short_s)
    values = spectrum.values[shown]
    peak = np.abs(values).max(initial=0)
    return Line(frequency_hz[shown], values / (peak or 1), label="Real spectrum", colour="blue")


def _crossing_markers(omega: Array, band_s: Band) -> Points:
    short_s, long_s = band_s
    zeros_hz = omega / (2 * np.pi)
    zeros_hz = zeros_hz[(zeros_hz > 1 / long_s) & (zeros_hz < 1 / short_s)]
    on_axis = np.zeros_like(zeros_hz)
    return Points(zeros_hz, on_axis, label="Crossings", colour="green", symbol="triangle")


FTAN_PLOT = Plot("ftan", "A pair's FTAN image with its picks.", _draw_ftan, PAIR_MENUS)
CROSSINGS_PLOT = Plot(
    "crossings", "A pair's real spectrum with its zero crossings.", _draw_crossings, PAIR_MENUS
)
