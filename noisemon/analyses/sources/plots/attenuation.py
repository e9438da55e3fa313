"""Attenuation and mean phase velocity by period, and the coherency that they were fitted to."""

from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.sources.attenuation import ATTENUATION, AttenuationFit
from noisemon.analyses.sources.gathers import sampled_total
from noisemon.analyses.sources.plots.choices import chosen_rows
from noisemon.science.sources.coherency import CoherencyFit, fit_coherency
from noisemon.science.sources.coherency_search import SourceModel
from noisemon.store.project import Project
from noisemon.views.figure import PERIOD, Axis, Figure, Line, Points
from noisemon.views.palette import Colour
from noisemon.views.parameters import PROFILE, stacks_of
from noisemon.views.plot import Chosen, Parameter, Plot

BINS_PER_WAVELENGTH = 8
"""Pairs are averaged in bins of distance so fine that the average still follows each cycle."""

CURVE_POINTS = 600
"""Forty to each of the 15 wavelengths that a fit may span."""

_PAIR_SIZE = 3
_AVERAGE_SIZE = 5
_MODEL_COLOURS: dict[SourceModel, Colour] = {
    SourceModel.NEAR_FIELD: "blue",
    SourceModel.FAR_FIELD: "orange",
}


def _chosen_fits(project: Project, chosen: Chosen) -> list[AttenuationFit]:
    return chosen_rows(project, chosen, ATTENUATION, "attenuation")


def _draw_by_period(project: Project, chosen: Chosen) -> list[Figure]:
    fits = _chosen_fits(project, chosen)
    best = [fit for fit in fits if fit.best]
    velocities = Points(
        np.array([fit.period_s for fit in best]),
        np.array([fit.velocity_km_s for fit in best], float),
        y_error=np.array([fit.sigma_km_s for fit in best], float),
    )
    return [
        Figure("Attenuation", PERIOD, Axis("Alpha", "1/km"), list(_alpha_layers(fits))),
        Figure("Mean phase velocity", PERIOD, Axis("Velocity", "km/s"), [velocities]),
    ]


def _alpha_layers(fits: Sequence[AttenuationFit]) -> Iterator[Points]:
    """A colour for each model, with hollow markers for the fits that are unreliable."""
    for model, colour in _MODEL_COLOURS.items():
        for reliable in (True, False):
            alike = [fit for fit in fits if fit.model is model and fit.reliable == reliable]
            if alike:
                yield Points(
                    np.array([fit.period_s for fit in alike]),
                    np.array([fit.alpha_per_km for fit in alike], float),
                    y_error=np.array([fit.sigma_per_km for fit in alike], float),
                    hollow=not reliable,
                    colour=colour,
                    label=model.value if reliable else f"{model}, unreliable",
                    text=[fit.reason or "reliable" for fit in alike],
                )


def _period_options(project: Project, chosen: Chosen) -> dict[str, str]:
    """The fitted periods. The middle one comes first, which makes it the default."""
    periods_s = sorted(fit.period_s for fit in _chosen_fits(project, chosen))
    middle_s = periods_s[len(periods_s) // 2]
    return {f"{period_s:g}": f"{period_s:g} s" for period_s in (middle_s, *periods_s)}


def _draw_coherency(project: Project, chosen: Chosen) -> Figure:
    """The pairs' coherencies are not stored, so the fit is made again from the total stacks."""
    gather = sampled_total(stacks_of(project, chosen)).gather
    best = fit_coherency(gather, float(chosen["period"]))[0]
    along_km = np.linspace(0, best.distance_km.max(), CURVE_POINTS)
    return Figure(
        f"Coherency at {best.period_s:g} s",
        Axis("Distance", "km"),
        Axis("Real coherency"),
        [
            Points(best.distance_km, best.coherency, colour="grey", size=_PAIR_SIZE, label="pairs"),
            _azimuthal_average(best),
            Line(along_km, best.curve(along_km), colour="red", label=f"{best.model} model"),
        ],
        note=f"The model explains {best.explained:.0%} of the variance.",
    )


def _azimuthal_average(fit: CoherencyFit) -> Points:
    """The mean of the pairs in each bin of distance, whatever their azimuths."""
    bin_km = fit.period_s * fit.velocity_km_s / BINS_PER_WAVELENGTH
    bins = (fit.distance_km / bin_km).astype(int)
    counts = np.bincount(bins)
    filled = counts > 0
    distance_km = np.bincount(bins, fit.distance_km)[filled] / counts[filled]
    coherency = np.bincount(bins, fit.coherency)[filled] / counts[filled]
    return Points(
        distance_km, coherency, colour="black", size=_AVERAGE_SIZE, label="azimuthal average"
    )


ATTENUATION_BY_PERIOD = Plot(
    "attenuation", "Attenuation and mean phase velocity by period.", _draw_by_period, [PROFILE]
)
COHERENCY = Plot(
    "coherency",
    "Coherency against distance, with its model.",
    _draw_coherency,
    [PROFILE, Parameter("period", "Period", _period_options)],
)
