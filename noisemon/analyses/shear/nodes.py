"""The local dispersion curves of the maps' nodes, and the pure tasks that invert them."""

import importlib.util
import os
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import KINDS, WAVES, MapKey
from noisemon.science.arrays import Array
from noisemon.settings.shear import ShearSettings

if TYPE_CHECKING:
    from noisemon.science.shear import Observation, ShearOptions, ShearProfile
    from noisemon.science.shear.sampler import Chains

Place = tuple[float, float]
CURVE_TYPES: list[Any] = list(product(WAVES, KINDS))
"""In order of preference."""
NEEDS_DISBA = "the shear inversion needs disba: pip install 'noisemon[shear]'"
_OPTIONS = {"moho_km", "monotonic", "sediment_vp_vs", "rock_vp_vs", "least_error"}


@dataclass(frozen=True)
class NodeTask:
    """`curves` is (4, periods): the index in CURVE_TYPES, period, velocity and sigma."""

    place: Place
    curves: Array
    settings: ShearSettings
    step_km: float
    chains: "Chains | None" = None
    rounds: int = 1


@dataclass(frozen=True)
class NodeResult:
    """`found` is a profile, or the reason for none. While chains go on, there are only they."""

    task: NodeTask
    found: "ShearProfile | str | None"
    chains: "Chains | None" = None


def has_disba(cache: Path | None = None) -> bool:
    """numba keeps disba's compiled code beside it, or in `cache` if that cannot be written."""
    spec = importlib.util.find_spec("disba")
    if cache and spec and spec.origin and not os.access(Path(spec.origin).parent, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(cache))
    return spec is not None


def local_curves(maps: Mapping[MapKey, Array], settings: ShearSettings) -> dict[Place, Array]:
    """From maps of (4, cells): lat, lon, velocity and sigma. Raises if no node has a curve."""
    points: dict[Place, dict[int, list[tuple[float, ...]]]] = {}
    for key in sorted(maps):
        index = CURVE_TYPES.index((key.wave, key.kind))
        for lat, lon, *values in maps[key].T.tolist():
            points.setdefault((lat, lon), {}).setdefault(index, []).append(
                (index, key.period_s, *values)
            )
    curves = {}
    for place, by_type in points.items():
        long = [by_type[k] for k in sorted(by_type) if len(by_type[k]) >= settings.min_periods]
        if long:
            curves[place] = np.vstack(long if settings.joint else long[:1]).T
    if not curves:
        raise NotEnoughDataError(f"no node is resolved at {settings.min_periods} periods or more")
    return curves


def common_step_km(curves: Mapping[Place, Array]) -> float:
    """One step of depth for all nodes, from the reach of the typical node."""
    from noisemon.science.shear.profile import depth_step_km

    return depth_step_km(float(np.median([np.max(c[1] * c[2]) for c in curves.values()])) / 2)


def has_changed(old: Array, new: Array, settings: ShearSettings) -> bool:
    """Whether the periods differ, the velocities have moved, or the errors by a factor of 1.5."""
    if not np.array_equal(old[:2], new[:2]):
        return True
    before, after = (np.fmax(each[3], settings.least_error * each[2]) for each in (old, new))
    moved = np.sqrt(np.mean(((new[2] - old[2]) / after) ** 2))
    return bool(moved > settings.min_change or abs(np.mean(np.log(after / before))) > np.log(1.5))


def observations(curves: Array) -> "list[Observation]":
    from noisemon.science.dispersion import Curve
    from noisemon.science.shear import Observation

    return [
        Observation(Curve(*curves[1:, curves[0] == k]), *CURVE_TYPES[int(k)])
        for k in np.unique(curves[0])
    ]


def shear_options(settings: ShearSettings) -> "ShearOptions":
    from noisemon.science.shear import ShearOptions

    return ShearOptions(**settings.model_dump(include=_OPTIONS))


def linearise_node(task: NodeTask) -> NodeResult:
    from noisemon.science.shear import linearised_profile

    try:
        options = shear_options(task.settings)
        return NodeResult(
            task, linearised_profile(observations(task.curves), options, task.step_km)
        )
    except NotEnoughDataError as error:
        return NodeResult(task, str(error))


def sample_node(task: NodeTask) -> NodeResult:
    """Take the chains on by `rounds`. The result does not depend on where they paused."""
    from noisemon.science.shear.fit import best_fit
    from noisemon.science.shear.inversion import Sampling

    try:
        fit = best_fit(observations(task.curves), shear_options(task.settings))
    except NotEnoughDataError as error:
        return NodeResult(task, str(error))
    sampling = Sampling(fit, task.step_km, task.settings.max_steps)
    chains = task.chains or sampling.start()
    for _ in range(task.rounds):
        chains = sampling.advance(chains)
        if sampling.is_done(chains):
            return NodeResult(task, sampling.profile(chains))
    return NodeResult(task, None, chains)
