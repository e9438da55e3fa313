"""Picks as the columns of the dispersion table. A large network has millions of its rows."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.science.dispersion.picks import SERIES, Picks
from noisemon.science.dispersion.reasons import REASONS

VELOCITY_DECIMALS = 6
SNR_DECIMALS = 2
DISTANCE_DECIMALS = 4
SUMMARY_DECIMALS = 5
"""Each is far finer than what is measured, and still short to print. The last is for the history
and the triplet test."""


@dataclass(frozen=True)
class Reported:
    """One wave on some paths, at the periods that are reported.

    The stations and distances are lists by path. `component` has the shape of the picks.
    """

    wave: str
    station_a: list[str]
    station_b: list[str]
    distance_km: list[float]
    period_s: Array
    picks: Picks
    component: Array


def rounded(values: Array, decimals: int) -> list[Any]:
    """Nested lists of Python's own numbers, with None for what is unknown."""
    plain = values.round(decimals).astype(object)
    plain[~np.isfinite(values)] = None
    listed: list[Any] = plain.tolist()
    return listed


def point_columns(reported: Reported) -> dict[str, list[Any]]:
    """The columns of `DispersionPoint` but the profile, by path, then curve, then period."""
    picks = reported.picks

    def repeated(values: ArrayLike, axis: int) -> list[Any]:
        """Values along one axis of the picks, repeated along the other two."""
        other_axes = tuple({0, 1, 2} - {axis})
        along_axis = np.expand_dims(np.array(values, object), other_axes)
        return list(np.broadcast_to(along_axis, picks.reason.shape).flat)

    distance_km = [round(each, DISTANCE_DECIMALS) for each in reported.distance_km]
    return {
        "station_a": repeated(reported.station_a, axis=0),
        "station_b": repeated(reported.station_b, axis=0),
        "wave": [reported.wave] * picks.reason.size,
        "kind": repeated([kind for kind, _ in SERIES], axis=1),
        "method": repeated([method for _, method in SERIES], axis=1),
        "period_s": repeated(reported.period_s, axis=2),
        "velocity_km_s": rounded(picks.velocity_km_s.ravel(), VELOCITY_DECIMALS),
        "sigma_km_s": rounded(picks.sigma_km_s.ravel(), VELOCITY_DECIMALS),
        "snr": rounded(picks.snr.ravel(), SNR_DECIMALS),
        "accepted": picks.accepted.ravel().tolist(),
        "reason": np.array(REASONS, object)[picks.reason.ravel()].tolist(),
        "component": reported.component.ravel().tolist(),
        "distance_km": repeated(distance_km, axis=0),
    }
