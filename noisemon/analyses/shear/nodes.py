"""The inversion under one node as a pure task, which any process can do."""

import importlib.util
import os
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from noisemon.analyses.shear.curves import NodeCurves, Place
from noisemon.errors import NotEnoughDataError
from noisemon.settings.shear import ShearSettings

if TYPE_CHECKING:
    from noisemon.science.shear import ShearOptions, ShearProfile
    from noisemon.science.shear.sampler import Chains

NEEDS_DISBA = "the shear inversion needs disba: pip install 'noisemon[shear]'"

_OPTIONS = {"moho_km", "monotonic", "sediment_vp_vs", "rock_vp_vs", "least_error"}
"""The settings that `ShearOptions` has under the same names."""

_HOUSEKEEPING = {"enabled", "min_change", "min_periods", "linearised_budget_s", "sampler_budget_s"}
"""The settings that decide whether and when a node is inverted, but not what comes of it."""


@dataclass(frozen=True)
class NodeTask:
    """A node to invert. The sampler goes on from `chains`, if there are any, for `rounds`."""

    place: Place
    curves: NodeCurves
    settings: ShearSettings
    step_km: float | None
    chains: "Chains | None" = None
    rounds: int = 1

    @property
    def settings_text(self) -> str:
        """All but the curves that the profile depends on. It is stored, and compared as text."""
        return f"{self.settings.model_dump_json(exclude=_HOUSEKEEPING)} {self.step_km}"


@dataclass(frozen=True)
class NodeResult:
    """One of three: a profile, the reason why there is none, or chains that have further to go."""

    task: NodeTask
    profile: "ShearProfile | None" = None
    reason: str | None = None
    chains: "Chains | None" = None


def has_disba(cache: Path | None = None) -> bool:
    """numba keeps disba's compiled code beside it, or in `cache` if that cannot be written."""
    spec = importlib.util.find_spec("disba")
    if spec is None:
        return False
    if cache and spec.origin and not os.access(Path(spec.origin).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(cache))
    return True


def linearise_node(task: NodeTask) -> NodeResult:
    """The best model, with the spread of a Gaussian about it."""
    from noisemon.science.shear import linearised_profile

    try:
        profile = linearised_profile(task.curves.observations(), _options(task), task.step_km)
    except NotEnoughDataError as error:
        return NodeResult(task, reason=str(error))
    return NodeResult(task, profile)


def sample_node(task: NodeTask) -> NodeResult:
    """Take the chains on by the task's rounds. The result does not depend on where they paused."""
    from noisemon.science.shear.fit import best_fit
    from noisemon.science.shear.inversion import Sampling

    try:
        fit = best_fit(task.curves.observations(), _options(task))
    except NotEnoughDataError as error:
        return NodeResult(task, reason=str(error))
    sampling = Sampling(fit, task.step_km, task.settings.max_steps)
    chains = task.chains or sampling.start()
    for _ in range(task.rounds):
        chains = sampling.advance(chains)
        if sampling.is_done(chains):
            return NodeResult(task, sampling.profile(chains))
    return NodeResult(task, chains=chains)


def _options(task: NodeTask) -> "ShearOptions":
    from noisemon.science.shear import ShearOptions

    return ShearOptions(**task.settings.model_dump(include=_OPTIONS))
