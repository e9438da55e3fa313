"""Correlations as SAC files.

Station A of a pair stands in SAC's place for the event, and B in its place for the station. A
positive lag is therefore travel from event to station, as in a seismogram.
"""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.errors import InputError
from noisemon.formats.coordinates import is_on_the_globe
from noisemon.formats.sac_header import SacFile, SacSite, read_sac
from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.arrays import Array
from noisemon.science.filters import delay
from noisemon.science.geodesy import KM_PER_DEGREE, geodesics
from noisemon.times import DAY_S

log = logging.getLogger(__name__)

_MIN_SAMPLES = 40
"""A shorter trace holds too few cycles to measure anything on."""

_MAX_ZERO_LAG_LENGTHS = 10
"""If time zero lies more trace lengths than this from the first sample, it cannot be lag zero."""

_MAX_DISTANCE_KM = 40_100
"""Just over the length of the equator."""

_COORDINATE_PRECISION_KM = 0.003
"""SAC's single-precision coordinates are each good to about a metre."""

_MAX_DISTANCE_MISMATCH = 0.01
"""A share of the distance. A sphere and the ellipsoid differ by less, so more earns a warning."""

_SINGLE_PRECISION_DIGITS = 7
"""The rate is rounded to the digits that DELTA holds, so that 0.05 s gives exactly 20 Hz."""

_NEGLIGIBLE_SHIFT_SAMPLES = 1e-3
_SINGLE_PRECISION_ERROR = 2e-7
"""Lag zero counts as on a sample within the first, plus this relative rounding of B and DELTA."""

_NAME_AFFIXES = re.compile(r"^COR_|(\.[ZRTNE]{2})?\.sac(_s)?$", re.IGNORECASE)
"""What surrounds the pair in a file name such as COR_A_B.SAC_s or NET.A_NET.B.ZZ.sac."""

_COMPONENT = re.compile("[ZRTNE]{2}")
_COMPONENT_IN_NAME = re.compile(r"[._-](ZZ|RR|TT|ZR|RZ|ZT|TZ|RT|TR)[._-]")


@dataclass(frozen=True)
class End:
    """One station of a pair, with its coordinates in degrees."""

    station: str
    lat: float
    lon: float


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


def write_correlation(
    folder: Path, a: End, b: End, component: str, trace: Array, rate_hz: float, stacked_s: float
) -> Path:
    """Write a trace whose middle sample is lag zero, and return the file's path.

    The header's USER0 holds the stacked time in days.
    """
    from obspy.io.sac import SACTrace

    geodesic = geodesics(a.lat, a.lon, b.lat, b.lon)
    network, station = b.station.split(".")
    sac = SACTrace(
        data=np.asarray(trace, np.float32),
        delta=1 / rate_hz,
        b=-(len(trace) // 2) / rate_hz,
        evla=a.lat,
        evlo=a.lon,
        stla=b.lat,
        stlo=b.lon,
        dist=float(geodesic.distance_km),
        az=float(geodesic.azimuth_deg),
        baz=float(geodesic.back_azimuth_deg),
        kevnm=a.station,
        knetwk=network,
        kstnm=station,
        kcmpnm=component,
        user0=stacked_s / DAY_S,
    )
    path = folder / f"{a.station}_{b.station}.{component}.sac"
    sac.write(str(path))
    return path


def read_correlation(path: Path) -> SacCorrelation:
    """A two-sided correlation, or one that is folded already. Time zero must be lag zero."""
    sac = read_sac(path)
    name_a, name_b = _names_in_file_name(path)
    a = _end(path, sac.event, name_a)
    b = _end(path, sac.station, name_b)
    distance_km = _distance_km(path, sac, a, b)
    if distance_km is None:
        raise InputError(
            f"{path}: no distance between the stations; set the coordinates evla, evlo, stla "
            "and stlo, or dist in km"
        )
    rate_hz = float(f"{1 / sac.interval_s:.{_SINGLE_PRECISION_DIGITS}g}")
    trace, zero_lag = _trace_through_zero_lag(path, sac, rate_hz)
    sides = _sides(trace, zero_lag)
    return SacCorrelation(a, b, _component(path, sac), sides, rate_hz, float(distance_km))


def _names_in_file_name(path: Path) -> list[str]:
    """The two stations of a name like NET.A_NET.B.ZZ.sac. Any other name stands for both."""
    stem = _NAME_AFFIXES.sub("", path.name)
    return stem.split("_") if stem.count("_") == 1 else [stem, stem]


def _end(path: Path, site: SacSite, name_from_file: str) -> End:
    """The header's name is used, unless it is blank or the file's name adds the network to it."""
    name = site.name
    if not name or name_from_file.endswith(f".{name}"):
        name = name_from_file
    elif site.network and "." not in name:
        name = f"{site.network}.{name}"
    if site.lat is not None and site.lon is not None and not is_on_the_globe(site.lat, site.lon):
        raise InputError(f"{path}: {site.lat:g}, {site.lon:g} is not a latitude and longitude")
    lat = np.nan if site.lat is None else site.lat
    lon = np.nan if site.lon is None else site.lon
    return End(name, lat, lon)


def _distance_km(path: Path, sac: SacFile, a: End, b: End) -> float | None:
    """From the coordinates, or else from DIST, or else from GCARC."""
    stated_km = None
    if sac.distance_km and 0 < sac.distance_km < _MAX_DISTANCE_KM:
        stated_km = sac.distance_km
    if np.isfinite([a.lat, a.lon, b.lat, b.lon]).all():
        between_km = float(geodesics(a.lat, a.lon, b.lat, b.lon).distance_km)
        return _reconciled_km(path, stated_km, between_km)
    if stated_km is None and sac.distance_deg and 0 < sac.distance_deg <= HALF_TURN_DEG:
        return sac.distance_deg * KM_PER_DEGREE
    return stated_km


def _reconciled_km(path: Path, stated_km: float | None, between_km: float) -> float | None:
    """Choose between DIST and the distance between the coordinates."""
    if not between_km > 0:
        return stated_km
    if stated_km is None:
        return between_km
    if abs(stated_km - between_km) < _COORDINATE_PRECISION_KM:
        # DIST fits the coordinates as well as their rounding allows, and is the more precise.
        return stated_km
    if abs(stated_km / between_km - 1) > _MAX_DISTANCE_MISMATCH:
        message = "%s: dist is %g km, but the coordinates, which are used, give %g km"
        log.warning(message, path, stated_km, between_km)
    return between_km


def _component(path: Path, sac: SacFile) -> str | None:
    """From the header, or else from the file's name, or else from a channel code such as BHZ."""
    stated = sac.component.upper()
    if _COMPONENT.fullmatch(stated):
        return stated
    named = _COMPONENT_IN_NAME.search(path.name)
    if named:
        return named[1]
    if stated.endswith(("Z", "R", "T")):
        direction = stated[-1]
        return direction + direction
    return None


def _trace_through_zero_lag(path: Path, sac: SacFile, rate_hz: float) -> tuple[Array, int]:
    """The trace without its mean and with a sample exactly at lag zero, and that sample's index.

    Zeros fill the way to lag zero, if the trace begins after it or ends before it.
    """
    trace = np.asarray(sac.samples, float)
    exact_index = -sac.first_sample_s * rate_hz
    if abs(exact_index) > _MAX_ZERO_LAG_LENGTHS * len(trace) or len(trace) < _MIN_SAMPLES:
        raise InputError(
            f"{path}: {len(trace)} samples from b = {sac.first_sample_s:g} s are no correlation; "
            f"time zero must be lag zero, with at least {_MIN_SAMPLES} samples"
        )
    trace = trace - trace.mean()
    index = round(exact_index)
    shift_samples = index - exact_index
    if abs(shift_samples) > _NEGLIGIBLE_SHIFT_SAMPLES + _SINGLE_PRECISION_ERROR * abs(exact_index):
        trace = delay(trace, rate_hz, shift_samples / rate_hz)
    zeros_before = max(-index, 0)
    zeros_after = max(index + 1 - len(trace), 0)
    return np.pad(trace, (zeros_before, zeros_after)), index + zeros_before


def _sides(trace: Array, zero_lag: int) -> Array:
    """Both sides, cut to one length, if the shorter is at least half the longer."""
    causal = trace[zero_lag:]
    acausal = trace[zero_lag::-1]
    shorter, longer = sorted([causal, acausal], key=len)
    if 2 * len(shorter) < len(longer):
        return np.asarray(longer[None])
    return np.stack([causal[: len(shorter)], acausal[: len(shorter)]])
