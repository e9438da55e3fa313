"""Choose the whole number of cycles in each branch of phase (Lin et al. 2007, eq. 4)."""

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.dispersion.reference import Reference

_CANDIDATES = np.arange(-3, 4)
_DECISIVE = 1.0
"""The log-likelihood by which the chosen cycle must beat the next."""
_PHASE_DOUBT_RAD = 0.4
"""What uneven sources and the near field can add to a phase."""


def resolve_cycles(
    phase_rad: Array,
    branch: Array,
    group_rad: Array,
    snr: Array,
    turns: Array,
    reference: Reference,
    anchors: Array | bool = False,
) -> tuple[Array, Array]:
    """The phases with their cycles added, and whether each choice is clear: (paths, periods).

    `turns` is 2 pi distance / period, so that velocity is `turns` over phase. `group_rad` is the
    group time multiplied by the angular frequency. A whole branch takes one cycle, so
    the curve stays smooth. It is judged mostly where cycles lie far apart, which is at long
    periods, by two things: the reference, and the path's own group velocity, which is hardly ever
    above its phase velocity. A branch that has `anchors` is judged at those points alone.
    """
    resolved, clear = np.full(phase_rad.shape, np.nan), np.zeros(phase_rad.shape, bool)
    path, period = np.nonzero((branch >= 0) & np.isfinite(phase_rad + group_rad + snr))
    inputs = phase_rad, group_rad, snr, turns, anchors, *vars(reference).values()
    points = [np.broadcast_to(each, phase_rad.shape)[path, period] for each in inputs]
    if len(path):
        _, group = np.unique(path * (branch.max() + 1) + branch[path, period], return_inverse=True)
        cycles, margin = _choose(group, *points)
        resolved[path, period] = points[0] + 2 * np.pi * cycles[group]
        clear[path, period] = margin[group] > _DECISIVE
    return np.where(resolved > 0, resolved, np.nan), clear


def _choose(
    group: Array,
    phase_rad: Array,
    group_rad: Array,
    snr: Array,
    turns: Array,
    anchors: Array,
    phase_km_s: Array,
    group_km_s: Array,
    spread: Array,
) -> tuple[Array, Array]:
    """Each branch's cycles and their lead in log-likelihood. `group` gives each point's branch."""
    slower = np.log(group_rad * group_km_s / turns)
    blur = 0.01 + (0.5 + 4 / snr) / group_rad
    # A path that is slow in group velocity is slow in phase velocity too, by about half as much,
    # since slow ground lies at the top. How far that is believed depends on the blur of its time.
    trust = (spread**2 + slower**4) / (spread**2 + slower**4 + blur**2)
    expected = turns / phase_km_s * np.exp(trust * (slower - np.clip(0.55 * slower, -0.08, 0.35)))
    spread = np.minimum(np.hypot(spread, 0.2 * slower), 0.2)
    free = (np.bincount(group, anchors) == 0)[group]
    uniform = free & _undispersed(group, np.log(group_rad / turns), slower, blur**-2)[group]
    expected, spread = np.where(uniform, group_rad, expected), np.where(uniform, 0.02, spread)
    doubt_rad = np.hypot(spread * expected, _PHASE_DOUBT_RAD + 1 / snr)
    weight = np.minimum(snr / 8, 1) ** 2 / (doubt_rad**2 + 1) ** 2
    weight *= anchors | free
    weight /= np.bincount(group, weight)[group]
    start = np.minimum(expected, group_rad) - phase_rad
    nearest = np.rint(np.bincount(group, weight * start) / (2 * np.pi))
    usual = np.minimum(np.log(phase_km_s / group_km_s), 0.3)
    costs = []
    for step in _CANDIDATES:
        kr = np.maximum(phase_rad + 2 * np.pi * (nearest + step)[group], 1e-3)
        misfit = np.log(kr / expected) * expected / doubt_rad
        lead = np.log(group_rad / kr)
        contrary = np.minimum(lead - np.minimum(usual, 0), 0) / blur
        excessive = np.maximum(lead - usual - np.clip(slower, 0, 0.35), 0) / (0.1 + blur)
        costs.append(np.bincount(group, weight * (_cost(misfit) + _cost(contrary + excessive))))
    ranked = np.sort(costs, axis=0)
    return nearest + _CANDIDATES[np.argmin(costs, axis=0)], ranked[1] - ranked[0]


def _undispersed(group: Array, log_slowness: Array, slower: Array, weight: Array) -> Array:
    """Which branches keep one group velocity where the reference's varies widely, as in a uniform
    medium. Their phase velocity is their group velocity."""

    def deviation(values: Array) -> Array:
        total = np.bincount(group, weight)
        centred = values - (np.bincount(group, weight * values) / total)[group]
        return np.asarray(np.sqrt(np.bincount(group, weight * centred**2) / total))

    own = deviation(log_slowness)
    level = (np.bincount(group) >= 8) & (own < 0.015)
    return np.asarray(level & (deviation(slower) > np.maximum(6 * own, 0.02)))


def _cost(z: Array) -> Array:
    """Minus the log-likelihood under Student's t with 4 degrees of freedom."""
    return np.asarray(2.5 * np.log1p(z * z / 4))
