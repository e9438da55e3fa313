"""Plots of one channel's noise and availability."""

from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels.spectra import Spectrogram, measured_channels, spectrogram
from noisemon.analyses.channels.tables import CHANNEL_HOURS
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.noise import peterson_models
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import HOUR
from noisemon.views.figure import PERIOD, TIME, Axis, Bars, Figure, Image, Layer, Line, Scale
from noisemon.views.parameters import END, START, STATION
from noisemon.views.plot import Chosen, Parameter, Plot, span_of

BIN_LENGTHS_H = (1, 2, 3, 6, 12, 24, 48, 168)
"""The lengths of time over which hours may be averaged: parts of a day, two days, and a week."""

MAX_COLUMNS = 500
"""A spectrogram with more would have columns narrower than a pixel."""

MAX_BARS = 120
"""More bars of availability could not be told apart."""

BAR_WIDTH = 0.85
"""As a share of a bar's time, which leaves a space between neighbours."""

COLOUR_PERCENTILES = (1, 99.5)
"""A spectrogram's colours span these, so that a few extreme hours do not wash out the rest."""

MIN_COLOUR_RANGE_DB = 1
"""Keeps the colour scale from having no length where the power is constant."""

MAX_DENSITY_PERCENT = 30
"""The density's colours saturate here, so that a sharp peak does not hide the rarer levels."""


class _Available(NamedTuple):
    start: int
    availability: float | None


def binned(start_ns: Array, values: Array, max_bins: int) -> tuple[Array, Array]:
    """Edges in time, and the mean of the known (hours, ...) values between them, or else NaN.

    The bins are the shortest of which about `max_bins` cover the hours, but at most a week long.
    """
    span_h = (start_ns[-1] - start_ns[0]) // HOUR + 1
    long_enough_h = (length_h for length_h in BIN_LENGTHS_H if span_h <= max_bins * length_h)
    bin_ns = HOUR * next(long_enough_h, BIN_LENGTHS_H[-1])
    first_bin = start_ns[0] // bin_ns
    bins = start_ns // bin_ns - first_bin
    sums = np.zeros((bins[-1] + 1, *values.shape[1:]))
    counts = np.zeros_like(sums)
    np.add.at(sums, bins, np.nan_to_num(values))
    np.add.at(counts, bins, np.isfinite(values))
    edges_ns = bin_ns * (first_bin + np.arange(len(sums) + 1))
    return edges_ns, sums / np.where(counts > 0, counts, np.nan)


def _unit_label(spectra: Spectrogram) -> str:
    return "dB re 1 (m/s²)²/Hz" if spectra.calibrated else "dB re 1 count²/Hz"


def _draw_spectrogram(project: Project, chosen: Chosen) -> Figure:
    spectra = spectrogram(project, chosen["channel"], *span_of(chosen))
    edges_ns, power_db = binned(spectra.start_ns, spectra.power_db, MAX_COLUMNS)
    low_db, high_db = np.nanpercentile(power_db, COLOUR_PERCENTILES)
    high_db = max(high_db, low_db + MIN_COLOUR_RANGE_DB)
    scale = Scale("Power", _unit_label(spectra), limits=(low_db, high_db))
    image = Image(edges_ns, spectra.period_s, power_db.T, scale)
    note = "Grey hours had gaps, spikes or no data."
    return Figure(f"Spectrogram of {spectra.channel}", TIME, PERIOD, [image], note=note)


def _draw_density(project: Project, chosen: Chosen) -> Figure:
    spectra = spectrogram(project, chosen["channel"], *span_of(chosen))
    density = spectra.density()
    percent = 100 * density.share.T
    top_percent = min(percent.max(), MAX_DENSITY_PERCENT)
    scale = Scale("Share of hours", "%", "density", limits=(0, top_percent))
    # The bins are 1 dB wide, and `power_db` gives their centres.
    edges_db = np.append(density.power_db, density.power_db[-1] + 1) - 1 / 2
    _, median_db, _ = density.percentiles_db
    layers: list[Layer] = [
        Image(density.period_s, edges_db, percent, scale),
        Line(density.period_s, median_db, label="Median", colour="orange"),
    ]
    note = f"From {density.hours} hours."
    if spectra.calibrated:
        layers += _peterson_lines(density.period_s)
    else:
        note += " The channel has no response, so Peterson's models do not apply."
    power = Axis("Power", _unit_label(spectra))
    return Figure(f"Noise density of {spectra.channel}", PERIOD, power, layers, note=note)


def _peterson_lines(period_s: Array) -> list[Line]:
    low_db, high_db = peterson_models(period_s)
    label = "Peterson's low and high models"
    return [
        Line(period_s, low_db, label=label, colour="black", dash="dash", width=1),
        Line(period_s, high_db, colour="black", dash="dash", width=1),
    ]


def _draw_availability(project: Project, chosen: Chosen) -> Figure:
    channel = chosen["channel"]
    in_span = col("start").between(*span_of(chosen))
    wanted = project.table(CHANNEL_HOURS).where(in_span, channel=channel)
    hours = wanted.order_by("start").parts(_Available)
    if not hours:
        raise NotEnoughDataError(f"{channel} has no hours in that span")
    start_ns = np.array([hour.start for hour in hours])
    shares = np.array([hour.availability or 0.0 for hour in hours])
    layers = _availability_bars(start_ns, shares)
    note = f"{100 * shares.mean():.2f}% of {len(hours)} hours."
    share_axis = Axis("Share", "%", limits=(0, 100))
    return Figure(f"Availability of {channel}", TIME, share_axis, layers, note=note)


def _availability_bars(start_ns: Array, shares: Array) -> list[Bars]:
    """What was recorded is drawn over full bars, so that what shows of those is missing."""
    edges_ns, mean_shares = binned(start_ns, shares, MAX_BARS)
    bin_ns = float(edges_ns[1] - edges_ns[0])
    middles_ns = edges_ns[:-1] + bin_ns / 2
    width_ns = BAR_WIDTH * bin_ns
    full_percent = np.where(np.isnan(mean_shares), np.nan, 100)
    return [
        Bars(middles_ns, full_percent, width_ns, label="Missing", colour="red"),
        Bars(middles_ns, 100 * mean_shares, width_ns, label="Recorded", colour="sky"),
    ]


def _channel_options(project: Project, chosen: Chosen) -> list[str]:
    channels = measured_channels(project, chosen["station"])
    if not channels:
        raise NotEnoughDataError(f"no data of {chosen['station']} have been analysed yet")
    return channels


_PARAMETERS = (STATION, Parameter("channel", "Channel", _channel_options), START, END)

SPECTROGRAM_PLOT = Plot(
    "spectrogram", "A channel's noise power by time and period.", _draw_spectrogram, _PARAMETERS
)
DENSITY_PLOT = Plot(
    "density", "A channel's noise density against Peterson's models.", _draw_density, _PARAMETERS
)
AVAILABILITY_PLOT = Plot(
    "availability", "How much of the time a channel recorded.", _draw_availability, _PARAMETERS
)
