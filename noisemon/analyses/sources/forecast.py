"""The SNR that a deployment in this network can expect, by distance and recording time."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.sources.character import MeasuredSnr, expected_snr
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Table
from noisemon.times import DAY_S

PLANNED_DURATIONS_S = DAY_S * np.array([0.25, 1, 3, 7, 30, 90, 365])
"""Round lengths of a deployment, from six hours to a year."""

PLANNED_DISTANCES_KM = np.outer([0.01, 0.1, 1, 10, 100, 1000], [1, 2, 5]).ravel()
"""Round distances, three to a decade, from 10 m to 5,000 km."""

MAX_SHORTENING = 2.5
MAX_LENGTHENING = 2
"""The factors by which a forecast may go below the shortest pair and beyond the longest. They are
about one step of the round distances. A longer reach would rest on spreading alone."""


class ExpectedSnr(NamedTuple):
    """The SNR after `stacked_s` of data: the lower quartile, median and upper quartile of pairs."""

    profile: str
    period_min_s: float
    period_max_s: float
    distance_km: float
    stacked_s: float
    snr_low: float | None
    snr: float | None
    snr_high: float | None


EXPECTED_SNR = Table(
    "expected_snr",
    "The ONL-based SNR that a vertical pair can expect, by distance and time, with quartiles.",
    ExpectedSnr,
    key=("profile", "period_min_s", "period_max_s", "distance_km", "stacked_s"),
)


def planned_distances_km(measured_km: Array) -> Array:
    """The round distances that are near enough to those of the network's own pairs."""
    long_enough = measured_km.min() / MAX_SHORTENING < PLANNED_DISTANCES_KM
    short_enough = measured_km.max() * MAX_LENGTHENING > PLANNED_DISTANCES_KM
    return np.asarray(PLANNED_DISTANCES_KM[long_enough & short_enough])


def forecast_snr(stacks: Stacks, band: int, measured: MeasuredSnr) -> Iterator[ExpectedSnr]:
    """The rows for the profile's band of that index, from what its pairs have reached."""
    lag_windows = stacks.lag_windows
    planned_km = planned_distances_km(measured.distance_km)
    planned_km = planned_km[lag_windows.holds_signal(planned_km)]
    quartiles = expected_snr(measured, planned_km, PLANNED_DURATIONS_S, lag_windows, band)
    period_min_s, period_max_s = lag_windows.bands_s[band]
    for distance_km, by_duration in zip(planned_km, quartiles, strict=True):
        for stacked_s, (low, median, high) in zip(PLANNED_DURATIONS_S, by_duration, strict=True):
            yield ExpectedSnr(
                profile=stacks.name,
                period_min_s=period_min_s,
                period_max_s=period_max_s,
                distance_km=distance_km,
                stacked_s=stacked_s,
                snr_low=low,
                snr=median,
                snr_high=high,
            )
