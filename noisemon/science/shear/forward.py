"""The fundamental-mode dispersion of a layered model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.curve import Curve
from noisemon.science.geodesy import EARTH_RADIUS_KM

_DENSITY_EXPONENT = {"rayleigh": 2.275, "love": 5.0}
_SEDIMENT_TO_ROCK_KM_S = 2.0, 3.0


@dataclass(frozen=True)
class Observation:
    """A measured curve, and what it is of."""

    curve: Curve
    wave: Literal["rayleigh", "love"] = "rayleigh"
    kind: Literal["phase", "group"] = "phase"


def vp_and_density(vs_km_s: Array, sediment_vp_vs: float, rock_vp_vs: float) -> tuple[Array, Array]:
    """In km/s and g/cm3, by the relations of Xie (2017, 5.6.1). Both densities take Vp.

    Material is sediment below a Vs of 2 km/s, rock above 3 km/s, and a blend between.
    """
    rock = np.interp(vs_km_s, _SEDIMENT_TO_ROCK_KM_S, (0, 1))
    vp = vs_km_s * (sediment_vp_vs + rock * (rock_vp_vs - sediment_vp_vs))
    return vp, (1 - rock) * 1.74 * vp**0.25 + rock * (0.541 + 0.3601 * vp)


def dispersion(
    observed: Observation, tops_km: Array, vp: Array, vs: Array, density: Array
) -> Array:
    """Velocities at the observed periods on a sphere, or NaN if the model traps no such wave.

    The last layer is a half-space. disba takes the earth to be flat, so the layers are flattened
    first: depth R ln(R / r), velocity times R / r, and density times a power of r / R.
    """
    import disba

    radius = EARTH_RADIUS_KM - tops_km
    thickness, stretch = np.ones(len(radius)), EARTH_RADIUS_KM / radius
    thickness[:-1] = EARTH_RADIUS_KM * np.log(radius[:-1] / radius[1:])
    stretch[:-1] = thickness[:-1] / (radius[:-1] - radius[1:])
    flat = (
        thickness,
        vp * stretch,
        vs * stretch,
        density / stretch ** _DENSITY_EXPONENT[observed.wave],
    )
    solver = disba.PhaseDispersion if observed.kind == "phase" else disba.GroupDispersion
    period_s = np.array(observed.curve.period_s, float)  # another type would compile disba again
    try:
        found = solver(*flat, dc=0.01 * float(observed.curve.velocity_km_s.min()))(
            period_s, wave=observed.wave
        ).velocity
    except (disba.DispersionError, ZeroDivisionError):
        found = []
    return found if len(found) == len(period_s) else np.full(len(period_s), np.nan)
