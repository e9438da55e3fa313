"""What a small array shows of the waves in its correlations with a remote station.

Their f-k analysis gives a beam for each window of lag: the direction and speed of the strongest
plane wave in it.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.gathers import NamedGather
from noisemon.science.arrays import Array
from noisemon.science.sources import fk
from noisemon.science.sources.gather import Envelopes
from noisemon.science.sources.precursors import EarlyArrivals
from noisemon.science.sources.small_arrays import ArrayGather
from noisemon.store.tables import Table

WINDOW_REACH = 1.2
"""The windows reach this many times the surface wave's travel time, so as to take all of it in."""

MAX_WINDOWS = 81
"""It bounds the cost and the rows of a long path. An odd number puts a window at zero lag."""

MIN_SEMBLANCE = 0.6
"""A beam is believed from this semblance. Noise gives about a quarter on an array of four, and
more at the best of many trial directions."""

_DIRECT_SIDES = np.array([1, -1])
"""The signs of the lags of the two direct surface waves."""


class FkWindow(NamedTuple):
    """The beam in one window. A positive lag is from the remote station to the array."""

    station: str
    """The station about which the array was formed."""
    reference_station: str
    """The remote station."""
    lag_s: float
    azimuth_deg: float | None
    sigma_deg: float | None
    speed_km_s: float | None
    semblance: float | None
    """It is 1 where one plane wave explains the whole window."""
    off_path_deg: float | None
    """The angle between the beam and the great circle to the remote station."""
    members: int


FK = Table(
    "fk",
    "The strongest plane wave across a small array, in windows of lag from a remote station.",
    FkWindow,
    key=("station", "reference_station", "lag_s"),
)


@dataclass(frozen=True, kw_only=True)
class ArrivalBeam:
    """What an array shows of one early arrival. Whatever it does not show is NaN."""

    semblance: float = 0.0
    azimuth_deg: float = np.nan
    sigma_deg: float = np.nan
    speed_km_s: float = np.nan
    speed_ratio: float = np.nan
    """The speed over that of the direct surface wave."""
    off_path_deg: float = np.nan
    lat: float = np.nan
    lon: float = np.nan
    sigma_km: float = np.nan
    reason: str | None
    """Why its source has no place."""


NO_ARRAY = ArrivalBeam(
    reason="neither station is in a small array remote from the other, so it has no place"
)
INCOHERENT = ArrivalBeam(reason="it is not coherent across the array")


def fk_windows(named: NamedGather, envelopes: Envelopes, array: ArrayGather) -> Iterator[FkWindow]:
    """The array's beams on both sides of zero lag, about one envelope width apart."""
    gather = named.gather
    reach_s = min(WINDOW_REACH * envelopes.arrival_s[array.rows].max(), gather.lags_s[-1])
    count = min(2 * round(reach_s / envelopes.width_s) + 1, MAX_WINDOWS)
    beams = fk.sliding_fk(gather, array, envelopes.band_s, np.linspace(-reach_s, reach_s, count))
    off_path_deg = fk.off_path_deg(gather, array, beams.azimuth_deg)
    for i in range(count):
        yield FkWindow(
            station=named.codes[array.hub],
            reference_station=named.codes[array.remote],
            lag_s=beams.lag_s[i],
            azimuth_deg=beams.azimuth_deg[i],
            sigma_deg=beams.sigma_deg[i],
            speed_km_s=beams.speed_km_s[i],
            semblance=beams.semblance[i],
            off_path_deg=off_path_deg[i],
            members=len(array.rows),
        )


def arrival_beams(
    envelopes: Envelopes, array: ArrayGather, arrivals: EarlyArrivals
) -> Iterator[ArrivalBeam]:
    """The beam of each of the arrivals, all of which are in the array's own pairs."""
    if not len(arrivals):
        return
    members = np.searchsorted(array.rows, arrivals.row)
    direct_s = envelopes.arrival_s[array.rows].mean() * _DIRECT_SIDES
    early_s = arrivals.lag_s * array.signs[members]
    lag_s = np.concatenate([direct_s, early_s])
    beams = fk.sliding_fk(envelopes.gather, array, envelopes.band_s, lag_s)
    direct_km_s = _direct_speed_km_s(envelopes, beams)
    off_path_deg = fk.off_path_deg(envelopes.gather, array, beams.azimuth_deg)
    for window, offset_km in enumerate(array.offsets_km[members], start=len(direct_s)):
        if beams.semblance[window] < MIN_SEMBLANCE:
            yield INCOHERENT
            continue
        place = _place_of_source(envelopes, array, beams, window, offset_km)
        yield ArrivalBeam(
            semblance=beams.semblance[window],
            azimuth_deg=beams.azimuth_deg[window],
            sigma_deg=beams.sigma_deg[window],
            speed_km_s=beams.speed_km_s[window],
            speed_ratio=beams.speed_km_s[window] / direct_km_s,
            off_path_deg=off_path_deg[window],
            lat=place.lat,
            lon=place.lon,
            sigma_km=place.sigma_km,
            reason="it comes from too far away to be placed" if np.isnan(place.lat) else None,
        )


def _direct_speed_km_s(envelopes: Envelopes, beams: fk.Beams) -> float:
    """The speed of the clearer of the direct waves, which the first windows hold.

    If neither is coherent across the array, the network's group velocity stands in for it.
    """
    clearer = beams.semblance[: len(_DIRECT_SIDES)].argmax()
    if beams.semblance[clearer] > MIN_SEMBLANCE:
        return float(beams.speed_km_s[clearer])
    return envelopes.group_velocity_km_s


def _place_of_source(
    envelopes: Envelopes, array: ArrayGather, beams: fk.Beams, window: int, offset_km: Array
) -> fk.AnomalyPlace:
    """`offset_km` is east and north from the array's middle to the member that has the arrival."""
    velocity_km_s = envelopes.group_velocity_km_s
    azimuth_deg = beams.azimuth_deg[window]
    azimuth_rad = np.radians(azimuth_deg)
    # A member that lies towards the source gets the wave sooner than the middle of the array.
    towards_source_km = offset_km @ [np.sin(azimuth_rad), np.cos(azimuth_rad)]
    lag_at_middle_s = beams.lag_s[window] + towards_source_km / velocity_km_s
    farther_km = lag_at_middle_s * velocity_km_s
    return fk.locate_anomaly(
        envelopes.gather, array, azimuth_deg, beams.sigma_deg[window], farther_km
    )
