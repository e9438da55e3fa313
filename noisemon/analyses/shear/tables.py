"""The shear model, each node's diagnostics, and the state from which the sampler resumes."""

from enum import StrEnum
from typing import NamedTuple

from noisemon.store.tables import Table


class Method(StrEnum):
    """How a profile was found. Each node is linearised at once, and sampled when there is time."""

    LINEARISED = "linearised"
    SAMPLED = "sampled"


class ModelPoint(NamedTuple):
    """Vs at one depth under one node, with the uncertainties that `ShearProfile` describes."""

    lat: float
    lon: float
    depth_km: float
    vs_km_s: float
    sigma_km_s: float
    spread_km_s: float
    method: Method


SHEAR = Table(
    "shear",
    "Shear velocity under each resolved node, down to the depth that its curves can see.",
    ModelPoint,
    key=("lat", "lon", "depth_km"),
)


class NodeSummary(NamedTuple):
    """A node, with the figures that `ShearProfile` describes, or the reason for no profile."""

    lat: float
    lon: float
    method: Method | None
    curves: str
    """Those that were fitted, such as "rayleigh phase, love phase"."""
    periods: int
    """The points of all those curves together."""
    misfit: float | None = None
    interface_km: float | None = None
    interface_sigma_km: float | None = None
    has_moho: bool | None = None
    monotonic: bool | None = None
    steps: int | None = None
    r_hat: float | None = None
    effective_samples: float | None = None
    converged: bool | None = None
    """None for a linearised profile, which has no chains."""
    reason: str | None = None


SHEAR_NODES = Table(
    "shear_nodes",
    "Each node's fit, its Moho or other interface, and the convergence of its chains.",
    NodeSummary,
    key=("lat", "lon"),
)


class PackedNode(NamedTuple):
    """A node's `NodeCurves`, `ShearProfile` and `Chains`, and its task's `settings_text`."""

    lat: float
    lon: float
    settings: str
    curves: bytes
    profile: bytes | None
    chains: bytes | None


SHEAR_STATE = Table(
    "shear_state",
    "What each node was inverted from, its profile, and its chains until they are done.",
    PackedNode,
    key=("lat", "lon"),
    public=False,
)
