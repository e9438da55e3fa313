"""ONL beside signal, the SNR to expect, and the coherency with its attenuation."""

from itertools import groupby

import numpy as np

from noisemon.analyses.sources.attenuation import ATTENUATION
from noisemon.analyses.sources.character import EXPECTED_SNR, SOURCE_SPECTRA
from noisemon.analyses.sources.common import total_of
from noisemon.analyses.sources.plots.common import BAND, band_label, columns, stored
from noisemon.science.sources.character import MICROSEISMS
from noisemon.science.sources.coherency import MODELS, fit_coherency
from noisemon.store.project import Project
from noisemon.store.tables import Row
from noisemon.views.figure import PERIOD, Axis, Band, Figure, Layer, Line, Points, Rule, Shade
from noisemon.views.parameters import PROFILE, stacks_of
from noisemon.views.plot import Chosen, Parameter, Plot


def _spectra(project: Project, chosen: Chosen) -> list[Figure]:
    rows = stored(project, chosen, SOURCE_SPECTRA, "source_character")
    period, onl, signal = columns(rows, "period_s", "onl", "signal")
    low, ratio, high = columns(rows, "ratio_low", "ratio", "ratio_high")
    whitened = stacks_of(project, chosen).profile.whiten
    shades: list[Layer] = [
        Shade("x", max(short, period[0]), min(long, period[-1]))
        for short, long in MICROSEISMS.values()
        if short < period[-1] and long > period[0]
    ]
    curves = [
        Line(period, values / (values.mean() or 1), label=label)
        for label, values in (("ONL", onl), ("signal", signal))
    ]
    return [
        Figure(
            "ONL and signal",
            PERIOD,
            Axis("Median over its mean"),
            [*shades, *curves],
            note="Tinted: the microseism bands." + " Whitening makes ONL flat." * whitened,
        ),
        Figure(
            "ONL over signal at 100 km",
            PERIOD,
            Axis("Ratio", "√s", log=True),
            [*shades, Band(period, low, high), Line(period, ratio)],
            note="Median and quartiles of the pairs. High means many weak sources.",
        ),
    ]


def _forecast(project: Project, chosen: Chosen) -> Figure:
    rows = stored(project, chosen, EXPECTED_SNR, "source_character")
    layers: list[Layer] = [Rule("y", project.settings.stacks.target_snr, label="target")]
    for distance_km, own in groupby(rows, lambda row: row["distance_km"]):
        seconds, low, snr, high = columns(list(own), "stacked_s", "snr_low", "snr", "snr_high")
        days = seconds / 86400
        layers += [Band(days, low, high), Line(days, snr, label=f"{distance_km:g} km")]
    return Figure(
        f"SNR to expect, {band_label(rows[0])}",
        Axis("Recording time", "days", log=True),
        Axis("ONL-based SNR", log=True),
        layers,
        note="From the median and quartiles of this network's pairs, without attenuation.",
    )


def _fits(project: Project, chosen: Chosen) -> list[Row]:
    return stored(project, chosen, ATTENUATION, "attenuation")


def _attenuation(project: Project, chosen: Chosen) -> list[Figure]:
    rows, layers = _fits(project, chosen), list[Layer]()
    for model in MODELS:
        for reliable in (True, False):
            if own := [row for row in rows if (row["model"], row["reliable"]) == (model, reliable)]:
                period, alpha, sigma = columns(own, "period_s", "alpha_per_km", "sigma_per_km")
                layers.append(
                    Points(
                        period,
                        alpha,
                        y_error=sigma,
                        hollow=not reliable,
                        colour="blue" if model == MODELS[0] else "orange",
                        label=model if reliable else f"{model}, unreliable",
                        text=[row["reason"] or "reliable" for row in own],
                    )
                )
    best = [row for row in rows if row["best"]]
    period, velocity, sigma = columns(best, "period_s", "velocity_km_s", "sigma_km_s")
    return [
        Figure("Attenuation", PERIOD, Axis("Alpha", "1/km"), layers),
        Figure(
            "Mean phase velocity",
            PERIOD,
            Axis("Velocity", "km/s"),
            [Points(period, velocity, y_error=sigma)],
        ),
    ]


def _periods(project: Project, chosen: Chosen) -> dict[str, str]:
    ranked = sorted(_fits(project, chosen), key=lambda row: row["period_s"])
    middle = ranked[len(ranked) // 2]
    return {f"{row['period_s']:g}": f"{row['period_s']:g} s" for row in (middle, *ranked)}


def _coherency(project: Project, chosen: Chosen) -> Figure:
    fits = fit_coherency(total_of(stacks_of(project, chosen)).gather, float(chosen["period"]))
    best = fits[0]
    bins = (best.distance_km / (best.period_s * best.velocity_km_s / 8)).astype(int)
    counts = np.bincount(bins)
    distance, mean = (
        np.bincount(bins, x)[counts > 0] / counts[counts > 0]
        for x in (best.distance_km, best.coherency)
    )
    along = np.linspace(0, best.distance_km.max(), 600)
    return Figure(
        f"Coherency at {best.period_s:g} s",
        Axis("Distance", "km"),
        Axis("Real coherency"),
        [
            Points(best.distance_km, best.coherency, colour="grey", size=3, label="pairs"),
            Points(distance, mean, colour="black", size=5, label="azimuthal average"),
            Line(along, best.curve(along), colour="red", label=f"{best.model} model"),
        ],
        note=f"The model explains {best.explained:.0%} of the variance.",
    )


PLOTS = (
    Plot("source-spectra", "The spectra of ONL and signal, and their ratio.", _spectra, [PROFILE]),
    Plot(
        "expected-snr",
        "The SNR to expect, by recording time and distance.",
        _forecast,
        [PROFILE, BAND],
    ),
    Plot("attenuation", "Attenuation and mean phase velocity by period.", _attenuation, [PROFILE]),
    Plot(
        "coherency",
        "Coherency against distance, with its model.",
        _coherency,
        [PROFILE, Parameter("period", "Period", _periods)],
    ),
)
