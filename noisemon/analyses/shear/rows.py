"""A node's result as rows of the tables."""

from typing import TYPE_CHECKING

from noisemon.analyses.shear.nodes import NodeResult
from noisemon.analyses.shear.tables import Method, ModelPoint, NodeSummary

if TYPE_CHECKING:
    from noisemon.science.shear import ShearProfile

VELOCITY_DECIMALS = 6
"""A millimetre a second: far finer than any profile, and still short to print."""


def model_points(result: NodeResult) -> list[ModelPoint]:
    """A point for each depth of the node's profile, if it has one."""
    profile = result.profile
    if profile is None:
        return []
    lat, lon = result.task.place
    method = _method(profile)
    depths = zip(
        profile.depth_km.tolist(),
        profile.vs_km_s.round(VELOCITY_DECIMALS).tolist(),
        profile.sigma_km_s.round(VELOCITY_DECIMALS).tolist(),
        profile.spread_km_s.round(VELOCITY_DECIMALS).tolist(),
        strict=True,
    )
    return [
        ModelPoint(lat, lon, depth_km, vs_km_s, sigma_km_s, spread_km_s, method)
        for depth_km, vs_km_s, sigma_km_s, spread_km_s in depths
    ]


def summarise(result: NodeResult) -> NodeSummary:
    """The figures by which to judge a node's profile, or the reason why there is none."""
    task = result.task
    summary = NodeSummary(
        lat=task.place.lat,
        lon=task.place.lon,
        method=None,
        curves=", ".join(f"{wave} {kind}" for wave, kind in task.curves.members()),
        periods=len(task.curves.period_s),
        reason=result.reason,
    )
    return summary if result.profile is None else _with_figures(summary, result.profile)


def _with_figures(summary: NodeSummary, profile: "ShearProfile") -> NodeSummary:
    return summary._replace(
        method=_method(profile),
        misfit=profile.misfit,
        interface_km=profile.interface_km,
        interface_sigma_km=profile.interface_sigma_km,
        has_moho=profile.has_moho,
        monotonic=profile.monotonic,
        steps=profile.steps,
        r_hat=profile.r_hat,
        effective_samples=profile.effective_samples,
        converged=profile.converged if profile.steps else None,
    )


def _method(profile: "ShearProfile") -> Method:
    return Method.SAMPLED if profile.steps else Method.LINEARISED
