"""Xie's thirteen parameters and their prior, scaled to the depths that the curves can see.

From the top: a linear sediment, four cubic B-splines down to an interface, and five below it.
Where the curves reach the mantle, the interface is the Moho. Otherwise it is whatever contrast
they ask for, such as the floor of a basin, and it may be no contrast at all.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import BSpline

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.shear.forward import Observation

SEDIMENT, UPPER, LOWER = slice(0, 2), slice(2, 6), slice(6, 11)
VELOCITIES, SEDIMENT_KM, INTERFACE_KM = slice(0, 11), 11, 12
FASTEST_KM_S = 5.2
_UNITS = (
    (SEDIMENT, BSpline([0, 0, 1, 1], np.eye(2), 1), np.linspace(0, 1, 4), 1.0),
    (UPPER, BSpline([0] * 4 + [1] * 4, np.eye(4), 3), np.linspace(0, 1, 8), 1.3),
    (LOWER, BSpline([0] * 4 + [1 / 2] + [1] * 4, np.eye(5), 3), np.linspace(0, 1, 9), 1.7),
)
"""Each unit's coefficients, its basis, and the edges of its layers, on a scale from 0 to 1.
Depth in the unit is that scale to the last number's power, since waves see less detail below."""
_CRUST_KM_S = 3.2, 3.5, 3.7, 3.85
_MANTLE_KM_S = 4.4, 4.45, 4.45, 4.5, 4.6
_MOHO_KM = 18.0, 60.0
_BOTTOM = 1.4
_DEEPEST_KM = 1000


@dataclass(frozen=True)
class ShearOptions:
    """`moho_km` is a reference depth, searched within 5 km; without one, 18 to 60 km are.

    `monotonic` makes velocity rise down to the interface and across it. If None, it does so unless
    the curves clearly ask for a low-velocity zone. `error` is the fraction taken for a velocity
    that has no sigma, and `least_error` the smallest that is believed.
    """

    moho_km: float | None = None
    monotonic: bool | None = None
    sediment_vp_vs: float = 2.0
    rock_vp_vs: float = 1.75
    error: float = 0.01
    least_error: float = 0.003


@dataclass(frozen=True)
class Prior:
    """Uniform between `low` and `high`, each (13,). A half-space begins at `bottom_km`.

    The curves see down to `reach_km`. `start` is a first guess that keeps every rule.
    """

    low: Array
    high: Array
    start: Array
    bottom_km: float
    reach_km: float
    has_moho: bool
    monotonic: bool = True

    def allows(self, parameters: Array) -> Array:
        """For (..., 13) parameters."""
        inside = np.all((parameters >= self.low) & (parameters <= self.high), axis=-1)
        rising = slice(0, LOWER.start + 1) if self.monotonic else SEDIMENT
        return np.asarray(inside & np.all(np.diff(parameters[..., rising]) >= 0, axis=-1))

    def layers(self, parameters: Array) -> tuple[Array, Array]:
        """The depth of each layer's top, and its Vs. The half-space is no slower than the rest."""
        edges_km = np.array([parameters[SEDIMENT_KM], parameters[INTERFACE_KM], self.bottom_km])
        vs = _LAYER_VS @ parameters[VELOCITIES]
        vs[-1] = vs.max()
        return _LAYER_TOPS @ edges_km, vs

    def vs_at(self, parameters: Array, depth_km: Array) -> Array:
        """For (models, 13) parameters, at depths that broadcast to (models, depths)."""
        inner = parameters[:, [SEDIMENT_KM]], parameters[:, [INTERFACE_KM]]
        edges = np.zeros(1), *inner, np.full(1, self.bottom_km)
        vs = np.zeros(np.broadcast_shapes((len(parameters), 1), np.shape(depth_km)))
        for (unit, basis, _, power), top, base in zip(_UNITS, edges, edges[1:], strict=False):
            weights = basis(np.clip((depth_km - top) / (base - top), 0, 1) ** (1 / power))
            vs = np.where(
                depth_km >= top, np.einsum("mdk,mk->md", weights, parameters[:, unit]), vs
            )
        return vs


def _layer_matrices() -> tuple[Array, Array]:
    """The layers' tops from the units' bases, and their Vs from the coefficients."""
    tops, vs = [], []
    for k, (unit, basis, edges, power) in enumerate(_UNITS):
        down = edges[:-1] ** power
        tops.append(np.outer(1 - down, np.eye(4)[k]) + np.outer(down, np.eye(4)[k + 1]))
        middle = ((down + edges[1:] ** power) / 2) ** (1 / power)
        vs.append(basis(middle) @ np.eye(11)[unit])
    return np.vstack([*tops, np.eye(4)[3]])[:, 1:], np.vstack([*vs, np.eye(11)[-1]])


_LAYER_TOPS, _LAYER_VS = _layer_matrices()


def choose_prior(
    observations: Sequence[Observation], options: ShearOptions, may_have_moho: bool = True
) -> Prior:
    """Curves see to half their longest wavelength, or a third for Love waves."""
    depth_km, vs = _first_guess(observations)
    reach_km = 1.5 * float(depth_km[-1])
    if reach_km > _DEEPEST_KM:
        raise InputError(
            f"these waves reach {reach_km:.0f} km, and the limit is {_DEEPEST_KM} km; "
            "are the periods in seconds?"
        )
    if may_have_moho and reach_km >= (options.moho_km or 30) and vs[-1] > 3.1:
        return _continental(reach_km, float(depth_km[0]), float(vs[0]), options.moho_km)
    return _shallow(reach_km, depth_km, vs)


def _shallow(reach_km: float, depth_km: Array, vs: Array) -> Prior:
    """Bounds about the first guess, which are wider the more its velocity changes with depth."""
    thickest_km, bottom_km = 0.12 * reach_km, _BOTTOM * reach_km

    def guess(sediment_km: float, interface_km: float) -> Array:
        upper = sediment_km + (interface_km - sediment_km) * np.array([0, 0.25, 0.6, 1])
        lower = interface_km + (bottom_km - interface_km) * np.array([0, 0.05, 0.3, 0.7, 1])
        return np.asarray(
            np.interp(np.r_[0, sediment_km, upper, lower], depth_km, vs).clip(max=4.4)
        )

    least, most = (0.03 * thickest_km, 1.1 * thickest_km), (thickest_km, reach_km)
    start = min(float(depth_km[0]), thickest_km / 2), 0.45 * reach_km
    start = max(start[0], 2 * least[0]), start[1]
    contrast = float(np.clip(vs[-1] / vs[0], 1.25, 2.0))
    high = np.minimum(guess(*most) * np.linspace(1.25, 1.1 * contrast, 11), FASTEST_KM_S)
    return Prior(
        low=np.r_[guess(*least) * np.linspace(0.55, 0.8, 11), least],
        high=np.r_[high, most],
        start=np.r_[guess(*start) * np.linspace(0.9, 1.1, 11), start],
        bottom_km=bottom_km,
        reach_km=reach_km,
        has_moho=False,
    )


def _continental(
    reach_km: float, shallowest_km: float, top_km_s: float, moho_km: float | None
) -> Prior:
    """Xie's 0.5 km/s about a reference, which is a global one here, so the crust may be slower."""
    shallow, deep = (max(moho_km - 5, moho_km / 2), moho_km + 5) if moho_km else _MOHO_KM
    rock = np.r_[_CRUST_KM_S, _MANTLE_KM_S]
    soft = min(top_km_s, 3.0)
    thickest_km = min(4.0 if top_km_s > 2.9 else 12.0, 0.8 * shallow)
    start_km = float(np.clip(shallowest_km * (3.2 - soft), 0.1 * thickest_km, 0.7 * thickest_km))
    return Prior(
        low=np.r_[
            0.3 * soft, 0.5 * soft, rock[:3] - 0.8, rock[3:] - 0.5, 0.01 * thickest_km, shallow
        ],
        high=np.r_[3.4, 3.6, rock + 0.5, thickest_km, deep],
        start=np.r_[0.7 * soft, 0.9 * soft, rock, start_km, moho_km or 35],
        bottom_km=max(_BOTTOM * reach_km, 1.5 * deep),
        reach_km=reach_km,
        has_moho=True,
    )


def _first_guess(observations: Sequence[Observation]) -> tuple[Array, Array]:
    """Ascending depths and Vs, by the rule that a wave feels a third of its wavelength."""
    guesses = []
    for each in observations:
        phase = each.curve.velocity_km_s * (1.15 if each.kind == "group" else 1)
        share, ratio = (1 / 3, 1.1) if each.wave == "rayleigh" else (2 / 9, 1.0)
        guesses.append([share * phase * each.curve.period_s, ratio * phase])
    depth_km, vs = np.hstack(guesses)
    order = np.argsort(depth_km)
    return depth_km[order], np.maximum.accumulate(vs[order])
