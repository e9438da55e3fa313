"""Plots of one channel's noise, and of a station's availability."""

import numpy as np

from noisemon.analyses import channels
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.noise import peterson_models
from noisemon.store.project import Project
from noisemon.times import HOUR
from noisemon.views.figure import PERIOD, TIME, Axis, Bars, Figure, Image, Layer, Line, Scale
from noisemon.views.parameters import END, START, STATION
from noisemon.views.plot import Chosen, Parameter, Plot, span_of

_MAX_COLUMNS = 500
_STEPS_H = (1, 2, 3, 6, 12, 24, 48, 168)


def _binned(start_ns: Array, values: Array, most: int) -> tuple[Array, Array]:
    """Edges in time, and the mean of the known (hours, ...) values between them."""
    hours = (start_ns[-1] - start_ns[0]) // HOUR + 1
    step_ns = HOUR * next((step for step in _STEPS_H if hours <= most * step), _STEPS_H[-1])
    rows = start_ns // step_ns - start_ns[0] // step_ns
    sums, counts = np.zeros((2, rows[-1] + 1, *values.shape[1:]))
    np.add.at(sums, rows, np.nan_to_num(values))
    np.add.at(counts, rows, np.isfinite(values))
    edges_ns = step_ns * (start_ns[0] // step_ns + np.arange(len(sums) + 1))
    return edges_ns, sums / np.where(counts > 0, counts, np.nan)


def _unit(spectra: channels.Spectrogram) -> str:
    return "dB re 1 (m/s²)²/Hz" if spectra.calibrated else "dB re 1 count²/Hz"


def spectrogram(project: Project, chosen: Chosen) -> Figure:
    spectra = channels.spectrogram(project, chosen["channel"], *span_of(chosen))
    edges_ns, power_db = _binned(spectra.start_ns, spectra.power_db, _MAX_COLUMNS)
    low, high = np.nanpercentile(power_db, [1, 99.5])
    scale = Scale("Power", _unit(spectra), limits=(low, max(high, low + 1)))
    image = Image(edges_ns, spectra.period_s, power_db.T, scale)
    note = "Grey hours had gaps, spikes or no data."
    return Figure(f"Spectrogram of {spectra.channel}", TIME, PERIOD, [image], note=note)


def density(project: Project, chosen: Chosen) -> Figure:
    spectra = channels.spectrogram(project, chosen["channel"], *span_of(chosen))
    found = spectra.density()
    percent, period_s = 100 * found.share.T, found.period_s
    scale = Scale("Share of hours", "%", "density", limits=(0, min(percent.max(), 30)))
    power_edges = np.r_[found.power_db - 0.5, found.power_db[-1] + 0.5]
    layers: list[Layer] = [
        Image(period_s, power_edges, percent, scale),
        Line(period_s, found.percentiles_db[1], label="Median", colour="orange"),
    ]
    note = f"From {found.hours} hours."
    if spectra.calibrated:
        low, high = peterson_models(period_s)
        layers.append(
            Line(
                period_s,
                low,
                label="Peterson's low and high models",
                colour="black",
                dash="dash",
                width=1,
            )
        )
        layers.append(Line(period_s, high, colour="black", dash="dash", width=1))
    else:
        note += " The channel has no response, so Peterson's models do not apply."
    return Figure(
        f"Noise density of {spectra.channel}",
        PERIOD,
        Axis("Power", _unit(spectra)),
        layers,
        note=note,
    )


def availability(project: Project, chosen: Chosen) -> Figure:
    channel = chosen["channel"]
    sql = (
        "select start, availability from channel_hours where channel = ? and start between ? and ?"
    )
    rows = project.results.db.tuples(f"{sql} order by start", channel, *span_of(chosen))
    if not rows:
        raise NotEnoughDataError(f"{channel} has no hours in that span")
    start_ns, share = (np.array(column) for column in zip(*rows, strict=True))
    edges_ns, share = _binned(start_ns, np.nan_to_num(share.astype(float)), 120)
    step_ns = float(edges_ns[1] - edges_ns[0])
    middles = edges_ns[:-1] + step_ns / 2
    layers = [
        Bars(
            middles,
            np.where(np.isnan(share), np.nan, 100),
            0.85 * step_ns,
            label="Missing",
            colour="red",
        ),
        Bars(middles, 100 * share, 0.85 * step_ns, label="Recorded", colour="sky"),
    ]
    note = f"{100 * np.mean([row[1] or 0 for row in rows]):.2f}% of {len(rows)} hours."
    return Figure(
        f"Availability of {channel}", TIME, Axis("Share", "%", limits=(0, 100)), layers, note=note
    )


def _channels(project: Project, chosen: Chosen) -> list[str]:
    if not (found := channels.measured_channels(project, chosen["station"])):
        raise NotEnoughDataError(f"no data of {chosen['station']} have been analysed yet")
    return found


CHANNEL = Parameter("channel", "Channel", _channels)
_CHOICES = (STATION, CHANNEL, START, END)
PLOTS = (
    Plot("spectrogram", "A channel's noise power by time and period.", spectrogram, _CHOICES),
    Plot("density", "A channel's noise density against Peterson's models.", density, _CHOICES),
    Plot("availability", "How much of the time a channel recorded.", availability, _CHOICES),
)
