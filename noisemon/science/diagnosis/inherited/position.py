"""The likelihood of a station standing somewhere else than its coordinates say."""

from dataclasses import dataclass

import numpy as np

from noisemon.science.angles import FULL_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.diagnosis.inherited.densities import normalised
from noisemon.science.diagnosis.inherited.evidence import Evidence
from noisemon.science.geodesy import heading

BIAS_SHARES = 0.015, 0.04
"""The ground around a healthy station seems to move it by a share of its median path. The sigma of
that share is the scatter of the paths around it, but within these limits."""

LEAST_FAULT_BIASES = 3
"""Moves are taken to spread evenly in the log of their size, from this many such sigmas."""

MOVE_SHARES = np.geomspace(0.03, 10, 20)
AZIMUTHS = 18
"""The first trials, as shares of the median path. They are a third of their own size apart."""

ZOOMS = 3
ZOOM_NODES = np.linspace(-1, 1, 9)
ZOOM_SIGMAS = 3
"""Each further square of trials reaches this many sigmas from the last estimate."""

SHORTEST_PATH_KM = 1e-3
"""Gives a scale to stations that are stated to share a place."""


@dataclass(frozen=True)
class Move:
    """Where the true place is from the stated one, and the log likelihood ratios of two causes."""

    east_km: float
    north_km: float
    sigma_km: float
    """Along the direction in which it is least certain."""
    log_wrong: float
    """For wrong coordinates."""
    log_apparent: float
    """For a healthy station that the ground makes seem moved."""


def find_move(evidence: Evidence) -> Move:
    """Search rings around the stated place, then integrate over the best fitting area."""
    path_km = max(float(np.median(evidence.own.pairs.distance_km)), SHORTEST_PATH_KM)
    scatter = np.median(np.minimum(evidence.medium.phase.scatter, evidence.medium.group.scatter))
    bias_km = float(np.clip(scatter, *BIAS_SHARES) * path_km)
    centre_km, reach_km = _best_on_rings(evidence, path_km)
    square = np.stack(np.meshgrid(ZOOM_NODES, ZOOM_NODES), axis=-1).reshape(-1, 2)
    for _ in range(ZOOMS):
        moves_km = centre_km + reach_km * square
        step_km = reach_km * (ZOOM_NODES[1] - ZOOM_NODES[0])
        log_ratio = evidence.of_position(moves_km, np.array([step_km]))
        centre_km, sigma_km = _mean_and_sigma(moves_km, normalised(log_ratio))
        reach_km = ZOOM_SIGMAS * max(sigma_km, step_km / 2)

    log_ratio += np.log(step_km**2 / (2 * np.pi))
    squared_km2 = (moves_km**2).sum(axis=1)
    least_km = LEAST_FAULT_BIASES * bias_km
    prior_total = np.log(MOVE_SHARES[-1] * path_km / least_km)
    log_wrong = log_ratio - np.log((squared_km2 + least_km**2) * prior_total)
    log_apparent = log_ratio - squared_km2 / (2 * bias_km**2) - np.log(bias_km**2)
    return Move(
        east_km=float(centre_km[0]),
        north_km=float(centre_km[1]),
        sigma_km=float(np.hypot(sigma_km, bias_km)),
        log_wrong=float(np.logaddexp.reduce(log_wrong)),
        log_apparent=float(np.logaddexp.reduce(log_apparent)),
    )


def _best_on_rings(evidence: Evidence, path_km: float) -> tuple[Array, float]:
    """The best of the first trials, and how far around it the truth may be."""
    radii_km = path_km * MOVE_SHARES
    azimuths_deg = np.linspace(0, FULL_TURN_DEG, AZIMUTHS, endpoint=False)
    moves_km = (radii_km[:, None, None] * heading(azimuths_deg)).reshape(-1, 2)
    steps_km = np.repeat(radii_km, AZIMUTHS) * 2 * np.pi / AZIMUTHS
    best = np.argmax(evidence.of_position(moves_km, steps_km))
    return moves_km[best], float(steps_km[best] + radii_km[0])


def _mean_and_sigma(moves_km: Array, weights: Array) -> tuple[Array, float]:
    mean_km = weights @ moves_km
    covariance = (weights * (moves_km - mean_km).T) @ (moves_km - mean_km)
    return mean_km, float(np.sqrt(max(np.linalg.eigvalsh(covariance)[-1], 0)))
