"""The fundamental-mode dispersion of a layered model."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.geodesy import EARTH_RADIUS_KM

_DENSITY_EXPONENT = {"rayleigh": 2.275, "love": 5.0}
"""Earth flattening multiplies density by r / R to this power: the mapping of Biswas (1972)."""

_SEDIMENT_TO_ROCK_KM_S = (2.0, 3.0)
"""Material is sediment below the first Vs and rock above the second. The blend between them keeps
the misfit a continuous function of the model."""

_ROOT_SEARCH_SHARE = 0.01
"""disba brackets a root in steps of this share of the slowest velocity. Smaller steps take longer,
and larger ones can pass over the fundamental mode."""


@dataclass(frozen=True)
class Observation:
    """A measured curve, and what it is of."""

    curve: Curve
    wave: Literal["rayleigh", "love"] = "rayleigh"
    kind: Literal["phase", "group"] = "phase"


class _FlatLayers(NamedTuple):
    """A model as disba takes it, in km, km/s and g/cm3."""

    thickness: Array
    vp: Array
    vs: Array
    density: Array


def vp_and_density(vs_km_s: Array, sediment_vp_vs: float, rock_vp_vs: float) -> tuple[Array, Array]:
    """In km/s and g/cm3, and in the shape of `vs_km_s`, by the relations of Xie (2017, 5.6.1).

    Density is 1.74 Vp^0.25 in sediment and 0.541 + 0.3601 Vp in rock. Xie prints both with Vs,
    which would make the crust lighter than 2 g/cm3. Material is sediment below a Vs of 2 km/s,
    rock above 3 km/s, and a blend between.
    """
    rock_share = np.interp(vs_km_s, _SEDIMENT_TO_ROCK_KM_S, (0, 1))
    vp_vs = sediment_vp_vs + rock_share * (rock_vp_vs - sediment_vp_vs)
    vp_km_s = vs_km_s * vp_vs
    from_sediment = (1 - rock_share) * 1.74 * vp_km_s**0.25
    from_rock = rock_share * (0.541 + 0.3601 * vp_km_s)
    return vp_km_s, from_sediment + from_rock


def dispersion(
    observed: Observation, tops_km: Array, vp: Array, vs: Array, density: Array
) -> Array:
    """Velocities at the observed periods on a sphere, or NaN if the model traps no such wave.

    The model is (layers,) in km, km/s and g/cm3, and its last layer is a half-space.
    """
    import disba

    layers = _flattened(tops_km, vp, vs, density, observed.wave)
    solver = disba.PhaseDispersion if observed.kind == "phase" else disba.GroupDispersion
    step_km_s = _ROOT_SEARCH_SHARE * float(observed.curve.velocity_km_s.min())
    # Any other type of array would make numba compile disba again.
    period_s = np.array(observed.curve.period_s, float)
    try:
        velocity_km_s: Array = solver(*layers, dc=step_km_s)(period_s, wave=observed.wave).velocity
    except (disba.DispersionError, ZeroDivisionError):
        velocity_km_s = np.empty(0)
    # disba leaves out a period at which it finds no root.
    if len(velocity_km_s) != len(period_s):
        return np.full(len(period_s), np.nan)
    return velocity_km_s


def _flattened(tops_km: Array, vp: Array, vs: Array, density: Array, wave: str) -> _FlatLayers:
    """The flat layers that disperse as these shells of a sphere do, since disba's earth is flat.

    At radius r in an earth of radius R, depth becomes R ln(R / r), and velocity is multiplied by
    R / r. Each layer takes the mean of that factor, and the half-space its value at the top.
    """
    radius_km = EARTH_RADIUS_KM - tops_km
    # disba ignores the thickness of the half-space.
    thickness_km = np.ones(len(radius_km))
    thickness_km[:-1] = EARTH_RADIUS_KM * np.log(radius_km[:-1] / radius_km[1:])
    factor = EARTH_RADIUS_KM / radius_km
    factor[:-1] = thickness_km[:-1] / (radius_km[:-1] - radius_km[1:])
    flat_density = density / factor ** _DENSITY_EXPONENT[wave]
    return _FlatLayers(thickness_km, vp * factor, vs * factor, flat_density)
