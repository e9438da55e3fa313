"""One node in full: the posterior of its shear velocity, and how that fits its curves."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from noisemon.analyses.shear.curves import NodeCurves, Place
from noisemon.analyses.shear.geometry import DEPTH, NodeGrid, chosen_place
from noisemon.analyses.shear.section_plot import shows_moho
from noisemon.analyses.shear.state import load_node
from noisemon.errors import NotEnoughDataError
from noisemon.store.project import Project
from noisemon.views.figure import PERIOD, Axis, Band, Figure, Layer, Line, Points, Rule
from noisemon.views.palette import CYCLE
from noisemon.views.plot import Chosen, Parameter, Plot

if TYPE_CHECKING:
    from noisemon.science.shear import ShearProfile


def _draw_node(project: Project, chosen: Chosen) -> Sequence[Figure]:
    grid = NodeGrid.of(project)
    place = grid.nearest(chosen_place(chosen, "node") or grid.middle)
    saved = load_node(project, place)
    if saved is None:
        raise NotEnoughDataError("that node has just left the model")
    return _posterior(place, saved.profile), _fit(saved.curves, saved.profile)


def _posterior(place: Place, profile: "ShearProfile") -> Figure:
    depth_km = profile.depth_km
    vs_km_s = profile.vs_km_s
    two_sigma_km_s = 2 * profile.sigma_km_s
    lowest, low, _, high, highest = profile.percentiles_km_s
    layers: list[Layer] = [
        Band(depth_km, lowest, highest, upright=True, colour="sky", label="95% of the models"),
        Band(depth_km, low, high, upright=True, colour="blue", label="68%"),
        Line(vs_km_s, depth_km, colour="blue", label="Mean"),
        Line(vs_km_s - two_sigma_km_s, depth_km, colour="grey", dash="dot", label="Two sigma"),
        Line(vs_km_s + two_sigma_km_s, depth_km, colour="grey", dash="dot"),
    ]
    if shows_moho(profile):
        label = f"Moho, {profile.interface_km:.0f} ± {profile.interface_sigma_km:.0f} km"
        layers.append(Rule("y", profile.interface_km, label=label))
    title = f"Shear velocity under {place.lat:g}, {place.lon:g}"
    return Figure(title, Axis("Vs", "km/s"), DEPTH, layers, note=_describe_sampling(profile))


def _describe_sampling(profile: "ShearProfile") -> str:
    if not profile.steps:
        return "Linearised; the sampler has yet to finish this node."
    outcome = "Converged" if profile.converged else "Not converged"
    return (
        f"{outcome} after {profile.steps} steps: "
        f"R-hat {profile.r_hat:.2f}, {profile.effective_samples:.0f} effective samples."
    )


def _fit(curves: NodeCurves, profile: "ShearProfile") -> Figure:
    layers: list[Layer] = []
    for ((wave, kind), own), colour in zip(curves.members().items(), CYCLE, strict=False):
        period_s = curves.period_s[own]
        observed = Points(
            period_s,
            curves.velocity_km_s[own],
            y_error=profile.error_km_s[own],
            colour=colour,
            label=f"{wave.capitalize()} {kind}",
        )
        layers += [observed, Line(period_s, profile.predicted_km_s[own], colour=colour)]
    note = "Points are the maps at the node, and the line is the model that fits best."
    title = f"Fit, with a misfit of {profile.misfit:.2g}"
    return Figure(title, PERIOD, Axis("Velocity", "km/s"), layers, note=note)


NODE_PLOT = Plot(
    "shear-node",
    "The posterior under a node, and its fit.",
    _draw_node,
    [Parameter("node", "Node (lat,lon)")],
)
