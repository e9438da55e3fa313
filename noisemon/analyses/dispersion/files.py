"""Dispersion curves of SAC files, without a project."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from noisemon.analyses.dispersion.plan import wave_of
from noisemon.analyses.dispersion.rows import Reported, point_columns
from noisemon.analyses.dispersion.tables import DISPERSION
from noisemon.errors import InputError
from noisemon.formats.sac import SacCorrelation, read_correlation
from noisemon.science.arrays import Array
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.measure import Measured, measure
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.picks import Picks
from noisemon.science.dispersion.selection import Criteria, Survey, select
from noisemon.science.filters import Band
from noisemon.store.query import Shown

FILE_COLUMNS = [name for name in DISPERSION.shown if name != "profile"] + ["file"]
"""Those of the table, with the file in place of the profile."""

# A file says nothing of its band or its velocities, so the limits below are as wide as is
# plausible. Wider ones cost time, and admit more false peaks.

SLOWEST_BY_LOG_DISTANCE = {0: 0.07, 1: 0.25, 1.7: 0.8, 2.3: 1.4}
"""The slowest group velocity in km/s, at 1, 10, 50 and 200 km. Short paths see shallow ground,
which can be very slow."""

SLOWEST_OF_REFERENCE = 0.5
"""Group velocity may be as low as this share of the slowest phase velocity of the user's curve."""

ARRIVAL_SHARE = 0.75
"""The slowest wave arrives within this share of the lags, which leaves the rest to show noise."""

MAX_SLOWEST_KM_S = 2.5
FASTEST_KM_S = 5.0
"""The search always spans these, between which most surface waves of the crust and mantle lie."""

SHORTEST_PERIOD_S = 0.01
LONGEST_PERIOD_S = 300.0
MAX_CYCLES_ON_PATH = 200
USUAL_CYCLES_IN_TRACE = 4
"""The band where no periods are asked for. It also keeps to these many cycles: at most on the
slowest way along the path, and at least within the lags."""

MIN_SAMPLES_PER_CYCLE = 2.3
MIN_CYCLES_IN_TRACE = 2
"""Even a period that is asked for must lie a little beyond Nyquist's, and fit into the lags."""


@dataclass(frozen=True)
class Request:
    """What the user asks of the files. Whatever is left out is chosen from each file."""

    wave: str | None = None
    """Without it, TT files hold Love waves and the others Rayleigh waves."""
    periods_s: Sequence[float] = ()
    reference: Curve | None = None
    velocity_limits_km_s: tuple[float, float] | None = None
    criteria: Criteria = field(default_factory=Criteria)
    together: bool = True
    """Whether the files are of one network, and so help to fix each other's cycles."""


@dataclass(frozen=True)
class _File:
    """A file that has been read, with the component that it is taken to be."""

    path: Path
    sac: SacCorrelation
    component: str
    correlation: Correlation


def measure_files(paths: Sequence[Path], request: Request) -> list[Shown]:
    """Rows of `FILE_COLUMNS`, file by file. Each is measured across its whole band."""
    contents = [read_correlation(path) for path in paths]
    files = [
        _File(path, sac, _component(path, sac, request.wave), as_correlation(sac, request))
        for path, sac in zip(paths, contents, strict=True)
    ]
    period_s = _shared_periods(files, request)
    rows_by_file: dict[int, list[Shown]] = {}
    for component in {file.component for file in files}:
        members = [k for k, file in enumerate(files) if file.component == component]
        picks = _pick([files[k] for k in members], period_s, request)
        for path_index, k in enumerate(members):
            rows_by_file[k] = _rows(files[k], picks.of_paths([path_index]), period_s, request)
    return [row for k in sorted(rows_by_file) for row in rows_by_file[k]]


def _component(path: Path, sac: SacCorrelation, wave: str | None) -> str:
    """The wave that the user names overrides what the file says."""
    if wave == "love":
        return "TT"
    if wave:
        return "RR" if sac.component == "RR" else "ZZ"
    if sac.component not in (None, "ZZ", "RR", "TT"):
        raise InputError(
            f"{path}: the component is {sac.component}, and dispersion needs ZZ, RR or TT; "
            "--wave overrides this"
        )
    return sac.component or "ZZ"


def _shared_periods(files: Sequence[_File], request: Request) -> Array:
    """The standard periods across all the files' bands, and those that are asked for."""
    bands_s = np.array([file.correlation.band_s for file in files])
    standard_s = standard_periods((bands_s.min(), bands_s.max()))
    period_s = np.union1d(standard_s, request.periods_s)
    if not len(period_s):
        raise InputError(f"{files[0].path}: its sample rate and length leave no period to measure")
    return period_s


def _pick(files: Sequence[_File], period_s: Array, request: Request) -> Picks:
    """Measure and judge files of one component."""
    headers = [file.sac for file in files]
    survey = Survey(
        component=files[0].component,
        period_s=period_s,
        distance_km=np.array([sac.distance_km for sac in headers]),
        ends_deg=np.array([(sac.a.lat, sac.a.lon, sac.b.lat, sac.b.lon) for sac in headers]),
        measured=Measured.of([measure(file.correlation, period_s) for file in files]),
    )
    return select(survey, request.criteria, request.reference, request.together)


def _rows(file: _File, picks: Picks, period_s: Array, request: Request) -> list[Shown]:
    """The file's points at the periods that are asked for, or else at all that were searched."""
    wanted_s = request.periods_s or standard_periods(file.correlation.searched_band_s)
    shown = np.flatnonzero(np.isin(period_s, wanted_s))
    picks = picks.at_periods(shown)
    reported = Reported(
        wave=wave_of(file.component),
        station_a=[file.sac.a.station],
        station_b=[file.sac.b.station],
        distance_km=[file.sac.distance_km],
        period_s=period_s[shown],
        picks=picks,
        component=np.full(picks.reason.shape, file.component),
    )
    columns = point_columns(reported)
    columns["file"] = [str(file.path)] * picks.reason.size
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def as_correlation(sac: SacCorrelation, request: Request) -> Correlation:
    """With the widest band and range of velocities that are plausible at the file's distance."""
    length_s = sac.sides.shape[1] / sac.rate_hz
    plausible_km_s = (_slowest_km_s(sac.distance_km, length_s, request.reference), FASTEST_KM_S)
    limits_km_s = request.velocity_limits_km_s or plausible_km_s
    latest_s = sac.distance_km / limits_km_s[0]
    band_s = _band_s(latest_s, length_s, sac.rate_hz, request.periods_s)
    return Correlation(sac.sides, sac.rate_hz, sac.distance_km, band_s, limits_km_s)


def _slowest_km_s(distance_km: float, length_s: float, reference: Curve | None) -> float:
    log_distances, velocities_km_s = zip(*SLOWEST_BY_LOG_DISTANCE.items(), strict=True)
    slowest_km_s = float(np.interp(np.log10(distance_km), log_distances, velocities_km_s))
    if reference:
        slowest_km_s = min(slowest_km_s, SLOWEST_OF_REFERENCE * reference.velocity_km_s.min())
    within_lags_km_s = distance_km / (ARRIVAL_SHARE * length_s)
    return min(max(slowest_km_s, within_lags_km_s), MAX_SLOWEST_KM_S)


def _band_s(latest_s: float, length_s: float, rate_hz: float, asked_s: Sequence[float]) -> Band:
    """The usual band, widened to the periods that are asked for as far as the trace allows."""
    usual_short_s = max(latest_s / MAX_CYCLES_ON_PATH, SHORTEST_PERIOD_S)
    usual_long_s = min(length_s / USUAL_CYCLES_IN_TRACE, LONGEST_PERIOD_S)
    short_s = min([usual_short_s, *asked_s])
    long_s = max([usual_long_s, *asked_s])
    shortest_s = MIN_SAMPLES_PER_CYCLE / rate_hz
    longest_s = length_s / MIN_CYCLES_IN_TRACE
    return max(short_s, shortest_s), min(long_s, longest_s)
