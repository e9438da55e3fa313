"""Correlations as SAC files."""

import io
import logging
import re
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import numpy as np

from noisemon.errors import InputError
from noisemon.science.arrays import Array
from noisemon.science.filters import delay
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics
from noisemon.text import read_bytes

log = logging.getLogger(__name__)

_FEWEST_SAMPLES = 40
_HEADERS = (
    *("delta", "b", "leven", "dist", "gcarc", "evla", "evlo", "stla", "stlo"),
    *("kevnm", "knetwk", "kstnm", "kcmpnm"),
)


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


@dataclass(frozen=True)
class SacCorrelation:
    """`sides` is (sides, lags from zero): the causal and acausal halves, or just one.

    Coordinates are NaN where the file has none, and `component` is None where it does not say.
    """

    a: End
    b: End
    component: str | None
    sides: Array
    rate_hz: float
    distance_km: float


def read_correlation(path: Path) -> SacCorrelation:
    """A two-sided correlation, or one that is folded already."""
    sac = _read_sac(path)
    a, b = _ends(path, sac)
    distance_km = sac.dist if sac.dist and 0 < sac.dist < 40_100 else None
    if np.isfinite([a.lat, a.lon, b.lat, b.lon]).all():
        between_km = float(geodesics(a.lat, a.lon, b.lat, b.lon).distance_km)
        # Single-precision coordinates are good to a metre, so a `dist` that fits them is better.
        if between_km > 0 and not (distance_km and abs(distance_km - between_km) < 0.003):
            if distance_km and abs(distance_km / between_km - 1) > 0.01:
                log.warning(
                    "%s: dist is %g km, but the coordinates, which are used, give %g km",
                    *(path, distance_km, between_km),
                )
            distance_km = between_km
    elif not distance_km and sac.gcarc and 0 < sac.gcarc <= 180:
        distance_km = sac.gcarc * KM_PER_DEGREE
    if not distance_km:
        raise InputError(
            f"{path}: no distance between the stations; set the coordinates evla, evlo, stla "
            "and stlo, or dist in km"
        )
    rate_hz = float(f"{1 / sac.delta:.7g}")
    sides = _sides(path, np.asarray(sac.data, float), rate_hz, sac.b or 0.0)
    return SacCorrelation(a, b, _component(path, sac), sides, rate_hz, float(distance_km))


def _read_sac(path: Path) -> Any:
    from obspy.io.sac import arrayio

    content = read_bytes(path)
    try:
        floats, integers, strings, data = arrayio.read_sac(io.BytesIO(content))
        header = arrayio.header_arrays_to_dict(floats, integers, strings)
    except (OSError, ValueError, IndexError, TypeError, MemoryError) as error:
        raise InputError(f"{path}: not a binary SAC file, or cut short") from error
    values = {name: header.get(name) for name in _HEADERS}
    sac = SimpleNamespace(
        data=data, **{k: v.item() if hasattr(v, "item") else v for k, v in values.items()}
    )
    if not (sac.delta and 0 < sac.delta < np.inf and np.isfinite(sac.b or 0)) or sac.leven == 0:
        raise InputError(f"{path}: not an evenly sampled trace with a valid delta and b")
    if not np.isfinite(data).all():
        raise InputError(f"{path}: some samples are NaN or infinite")
    return sac


def _ends(path: Path, sac: Any) -> tuple[End, End]:
    """The names come from the header, or else from a file name like NET.A_NET.B.ZZ.sac."""
    stem = re.sub(r"^COR_|(\.[ZRTNE]{2})?\.sac(_s)?$", "", path.name, flags=re.IGNORECASE)
    named = stem.split("_") if stem.count("_") == 1 else [stem, stem]
    ends = []
    for code, network, lat, lon, fallback in (
        (sac.kevnm, None, sac.evla, sac.evlo, named[0]),
        (sac.kstnm, sac.knetwk, sac.stla, sac.stlo, named[1]),
    ):
        code, network = (code or "").strip(), (network or "").strip()
        if not code or fallback.endswith(f".{code}"):
            code = fallback
        elif network and "." not in code:
            code = f"{network}.{code}"
        if lat is not None and lon is not None and not (abs(lat) <= 90 and abs(lon) <= 360):
            raise InputError(f"{path}: {lat:g}, {lon:g} is not a latitude and longitude")
        ends.append(End(code, *(np.nan if x is None else x for x in (lat, lon))))
    return ends[0], ends[1]


def _component(path: Path, sac: Any) -> str | None:
    stated = (sac.kcmpnm or "").strip().upper()
    if re.fullmatch("[ZRTNE]{2}", stated):
        return stated
    if named := re.search(r"[._-](ZZ|RR|TT|ZR|RZ|ZT|TZ|RT|TR)[._-]", path.name):
        return named[1]
    return 2 * stated[-1] if stated.endswith(("Z", "R", "T")) else None


def _sides(path: Path, data: Array, rate_hz: float, first_s: float) -> Array:
    """Both sides, if the shorter is at least half the longer. Zeros fill a late start."""
    zero = -first_s * rate_hz
    if abs(zero) > 10 * len(data) or len(data) < _FEWEST_SAMPLES:
        raise InputError(
            f"{path}: {len(data)} samples from b = {first_s:g} s are no correlation; "
            f"time zero must be lag zero, with at least {_FEWEST_SAMPLES} samples"
        )
    data = data - data.mean()
    if abs(zero - round(zero)) > 1e-3 + 2e-7 * abs(zero):
        data = delay(data, rate_hz, (round(zero) - zero) / rate_hz)
    before, after = max(-round(zero), 0), max(round(zero) + 1 - len(data), 0)
    data, middle = np.pad(data, (before, after)), round(zero) + before
    halves = data[middle:], data[middle::-1]
    shorter, longer = sorted(halves, key=len)
    if 2 * len(shorter) < len(longer):
        return np.asarray(longer[None])
    return np.stack([half[: len(shorter)] for half in halves])
