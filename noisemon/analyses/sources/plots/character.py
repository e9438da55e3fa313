"""ONL beside signal, and the SNR to expect."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np

from noisemon.analyses.sources.character import SOURCE_SPECTRA, PeriodCharacter
from noisemon.analyses.sources.forecast import EXPECTED_SNR, ExpectedSnr
from noisemon.analyses.sources.plots.choices import BAND, band_label, chosen_rows
from noisemon.science.arrays import Array
from noisemon.science.sources.character import MICROSEISMS
from noisemon.store.project import Project
from noisemon.times import DAY_S
from noisemon.views.figure import PERIOD, Axis, Band, Figure, Layer, Line, Rule, Shade
from noisemon.views.parameters import PROFILE, stacks_of
from noisemon.views.plot import Chosen, Plot

_JOB = "source_character"


def _draw_spectra(project: Project, chosen: Chosen) -> list[Figure]:
    rows = chosen_rows(project, chosen, SOURCE_SPECTRA, _JOB)
    period_s = np.array([row.period_s for row in rows])
    whitened = stacks_of(project, chosen).profile.whiten
    return [_levels_figure(rows, period_s, whitened), _ratio_figure(rows, period_s)]


def _levels_figure(rows: Sequence[PeriodCharacter], period_s: Array, whitened: bool) -> Figure:
    onl = np.array([row.onl for row in rows], float)
    signal = np.array([row.signal for row in rows], float)
    layers = [
        *_microseism_shades(period_s),
        Line(period_s, _over_mean(onl), label="ONL"),
        Line(period_s, _over_mean(signal), label="signal"),
    ]
    note = "Tinted: the microseism bands."
    if whitened:
        note += " Whitening makes ONL flat."
    return Figure("ONL and signal", PERIOD, Axis("Median over its mean"), layers, note=note)


def _over_mean(spectrum: Array) -> Array:
    """ONL and signal have different units, so only their shapes can share an axis."""
    mean = spectrum.mean()
    return spectrum if mean == 0 else np.asarray(spectrum / mean)


def _ratio_figure(rows: Sequence[PeriodCharacter], period_s: Array) -> Figure:
    low = np.array([row.ratio_low for row in rows], float)
    median = np.array([row.ratio for row in rows], float)
    high = np.array([row.ratio_high for row in rows], float)
    return Figure(
        "ONL over signal at 100 km",
        PERIOD,
        Axis("Ratio", "√s", log=True),
        [*_microseism_shades(period_s), Band(period_s, low, high), Line(period_s, median)],
        note="Median and quartiles of the pairs. High means many weak sources.",
    )


def _microseism_shades(period_s: Array) -> list[Layer]:
    """The parts of the microseism bands that lie within these ascending periods."""
    return [
        Shade("x", max(shortest_s, period_s[0]), min(longest_s, period_s[-1]))
        for shortest_s, longest_s in MICROSEISMS.values()
        if shortest_s < period_s[-1] and longest_s > period_s[0]
    ]


def _draw_forecast(project: Project, chosen: Chosen) -> Figure:
    rows = chosen_rows(project, chosen, EXPECTED_SNR, _JOB)
    layers: list[Layer] = [Rule("y", project.settings.stacks.target_snr, label="target")]
    for distance_km, at_distance in groupby(rows, lambda row: row.distance_km):
        layers.extend(_growth_layers(distance_km, list(at_distance)))
    return Figure(
        f"SNR to expect, {band_label(rows[0])}",
        Axis("Recording time", "days", log=True),
        Axis("ONL-based SNR", log=True),
        layers,
        note="From the median and quartiles of this network's pairs, without attenuation.",
    )


def _growth_layers(distance_km: float, rows: Sequence[ExpectedSnr]) -> list[Layer]:
    days = np.array([row.stacked_s for row in rows]) / DAY_S
    low = np.array([row.snr_low for row in rows], float)
    median = np.array([row.snr for row in rows], float)
    high = np.array([row.snr_high for row in rows], float)
    return [Band(days, low, high), Line(days, median, label=f"{distance_km:g} km")]


SPECTRA = Plot(
    "source-spectra", "The spectra of ONL and signal, and their ratio.", _draw_spectra, [PROFILE]
)
SNR_FORECAST = Plot(
    "expected-snr",
    "The SNR to expect, by recording time and distance.",
    _draw_forecast,
    [PROFILE, BAND],
)
