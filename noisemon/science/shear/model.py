"""The thirteen parameters of Xie (2017, 5.6.1), and the Vs with depth that they stand for.

A model has three units. From the top: a linear sediment, four cubic B-splines down to an interface,
and five below it, down to a half-space. Where the curves reach the mantle, the interface is the
Moho. Otherwise it is whatever contrast they ask for, such as the floor of a basin, and it may be no
contrast at all.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import BSpline

from noisemon.science.arrays import Array

# Where each quantity is among the parameters. First come the units' coefficients, in km/s.
SEDIMENT = slice(0, 2)
UPPER = slice(2, 6)
LOWER = slice(6, 11)
VELOCITY_COUNT = 11
VELOCITIES = slice(0, VELOCITY_COUNT)
# Then come the depths of the sediment's base and of the interface.
SEDIMENT_KM = 11
INTERFACE_KM = 12


@dataclass(frozen=True)
class _Unit:
    """Vs in a unit is `basis(x)` times its `coefficients`, with x from 0 at its top to 1.

    The share of its thickness above x is x ** `depth_power`. For the dispersion, it is cut into
    `layer_count` layers at even steps of x.
    """

    coefficients: slice
    basis: BSpline
    layer_count: int
    depth_power: float


def _basis(count: int, degree: int) -> BSpline:
    """`count` B-splines from 0 to 1 with even knots. At each end, one of them is 1."""
    even_knots = np.linspace(0, 1, count - degree + 1)
    return BSpline(np.pad(even_knots, degree, mode="edge"), np.eye(count), degree)


_UNITS = (
    _Unit(SEDIMENT, _basis(count=2, degree=1), layer_count=3, depth_power=1.0),
    _Unit(UPPER, _basis(count=4, degree=3), layer_count=7, depth_power=1.3),
    _Unit(LOWER, _basis(count=5, degree=3), layer_count=8, depth_power=1.7),
)
"""Waves see less detail at depth, so the deeper units crowd their splines and layers towards their
tops. More layers would follow the splines better, and slow every step of the sampler."""


def parameters_of(vs_km_s: ArrayLike, sediment_km: float, interface_km: float) -> Array:
    """The (13,) parameters, from the eleven coefficients and the two depths."""
    return np.append(vs_km_s, [sediment_km, interface_km])


def layers(parameters: Array, bottom_km: float) -> tuple[Array, Array]:
    """The depth of each layer's top in km, and its Vs in km/s, for one model.

    The last layer is the half-space from `bottom_km` down. It is no slower than the rest, or long
    waves would leak into it.
    """
    bases_km = np.array([parameters[SEDIMENT_KM], parameters[INTERFACE_KM], bottom_km])
    vs_km_s = _LAYER_VS @ parameters[VELOCITIES]
    vs_km_s[-1] = vs_km_s.max()
    return _LAYER_TOPS @ bases_km, vs_km_s


def vs_at(models: Array, bottom_km: float, depth_km: Array) -> Array:
    """Vs in km/s of (models, 13) parameters, at depths that broadcast to (models, depths)."""
    sediment_km = models[:, [SEDIMENT_KM]]
    interface_km = models[:, [INTERFACE_KM]]
    tops_km = (np.zeros(1), sediment_km, interface_km)
    bases_km = (sediment_km, interface_km, np.full(1, bottom_km))
    vs_km_s = np.zeros(np.broadcast_shapes((len(models), 1), np.shape(depth_km)))
    # Each unit overwrites those above it, from its own top down.
    for unit, top_km, base_km in zip(_UNITS, tops_km, bases_km, strict=True):
        share = np.clip((depth_km - top_km) / (base_km - top_km), 0, 1)
        splines = unit.basis(share ** (1 / unit.depth_power))
        unit_vs_km_s = np.einsum("mdk,mk->md", splines, models[:, unit.coefficients])
        vs_km_s = np.where(depth_km >= top_km, unit_vs_km_s, vs_km_s)
    return vs_km_s


def _edge_shares(unit: _Unit) -> Array:
    """The edges of a unit's layers, as shares of its thickness."""
    return np.asarray(np.linspace(0, 1, unit.layer_count + 1) ** unit.depth_power)


def _layer_tops_matrix() -> Array:
    """(layers, 3): times the depths of the units' bases, it gives those of the layers' tops."""
    # Row k picks the top of unit k, and row k + 1 its base.
    boundaries = np.eye(len(_UNITS) + 1)
    rows = []
    for k, unit in enumerate(_UNITS):
        share = _edge_shares(unit)[:-1]
        rows.append(np.outer(1 - share, boundaries[k]) + np.outer(share, boundaries[k + 1]))
    half_space = boundaries[-1]
    # The first boundary is the surface, whose depth of zero needs no column.
    return np.vstack([*rows, half_space])[:, 1:]


def _layer_vs_matrix() -> Array:
    """(layers, 11): times the coefficients, it gives Vs at the middle of each layer."""
    coefficients = np.eye(VELOCITY_COUNT)
    rows = []
    for unit in _UNITS:
        edges = _edge_shares(unit)
        middles = (edges[:-1] + edges[1:]) / 2
        splines = unit.basis(middles ** (1 / unit.depth_power))
        rows.append(splines @ coefficients[unit.coefficients])
    half_space = coefficients[-1]
    return np.vstack([*rows, half_space])


# The sampler needs layers at every step, so the splines are evaluated once, here.
_LAYER_TOPS = _layer_tops_matrix()
_LAYER_VS = _layer_vs_matrix()
