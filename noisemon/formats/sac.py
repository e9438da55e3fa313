"""Correlations as SAC files."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics


@dataclass(frozen=True)
class End:
    """One station of a pair."""

    station: str
    lat: float
    lon: float


def write_correlation(
    folder: Path, a: End, b: End, component: str, trace: Array, rate_hz: float, stacked_s: float
) -> Path:
    """A is the event and B the station, so a positive lag is travel from event to station.

    `user0` holds the stacked time in days.
    """
    from obspy.io.sac import SACTrace

    path, way = (
        folder / f"{a.station}_{b.station}.{component}.sac",
        geodesics(a.lat, a.lon, b.lat, b.lon),
    )
    network, station = b.station.split(".")
    sac = SACTrace(
        data=np.asarray(trace, np.float32),
        delta=1 / rate_hz,
        b=-(len(trace) // 2) / rate_hz,
        evla=a.lat,
        evlo=a.lon,
        stla=b.lat,
        stlo=b.lon,
        dist=float(way.distance_km),
        az=float(way.azimuth_deg),
        baz=float(way.back_azimuth_deg),
        kevnm=a.station,
        knetwk=network,
        kstnm=station,
        kcmpnm=component,
        user0=stacked_s / 86400,
    )
    sac.write(str(path))
    return path
