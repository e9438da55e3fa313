"""Dispersion curves of SAC files, without a project."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from noisemon.analyses.dispersion.rows import path_rows, wave_of
from noisemon.analyses.dispersion.tables import DISPERSION
from noisemon.errors import InputError
from noisemon.formats.sac import SacCorrelation, read_correlation
from noisemon.science.dispersion.correlation import Correlation
from noisemon.science.dispersion.curve import Curve
from noisemon.science.dispersion.measure import Measured, measure
from noisemon.science.dispersion.periods import standard_periods
from noisemon.science.dispersion.selection import Criteria, Survey, select
from noisemon.store.tables import Row

FILE_COLUMNS = [name for name in DISPERSION.shown if name != "profile"] + ["file"]
_PERIODS_S = 0.01, 300.0


@dataclass(frozen=True)
class Request:
    """Without `wave`, TT files hold Love waves and the others Rayleigh waves."""

    wave: str | None = None
    periods_s: Sequence[float] = ()
    reference: Curve | None = None
    velocity_km_s: tuple[float, float] | None = None
    criteria: Criteria = field(default_factory=Criteria)
    together: bool = True


def measure_files(paths: Sequence[Path], request: Request) -> list[Row]:
    """Each file is measured across its whole band, whatever periods are asked for."""
    files = [read_correlation(path) for path in paths]
    components = [_component(*each, request.wave) for each in zip(paths, files, strict=True)]
    correlations = [as_correlation(file, request) for file in files]
    bands_s = np.array([each.band_s for each in correlations])
    standard = standard_periods((bands_s.min(), bands_s.max()))
    period_s = np.union1d(standard, request.periods_s)
    if not len(period_s):
        raise InputError(f"{paths[0]}: its sample rate and length leave no period to measure")
    rows: list[list[Row]] = [[] for _ in paths]
    for component in set(components):
        members = [k for k, each in enumerate(components) if each == component]
        survey = Survey(
            component,
            period_s,
            np.array([files[k].distance_km for k in members]),
            np.array([(f.a.lat, f.a.lon, f.b.lat, f.b.lon) for f in files])[members],
            Measured.of([measure(correlations[k], period_s) for k in members]),
        )
        picks = select(survey, request.criteria, request.reference, request.together)
        for path, k in enumerate(members):
            wanted = request.periods_s or standard_periods(correlations[k].searched_band_s)
            shown = np.flatnonzero(np.isin(period_s, wanted))
            head = files[k].a.station, files[k].b.station, wave_of(component)
            tail = component, round(files[k].distance_km, 4), str(paths[k])
            rows[k] = [
                dict(zip(FILE_COLUMNS, (*head, *values, *tail), strict=True))
                for values in path_rows(picks, path, period_s, shown)
            ]
    return [row for each in rows for row in each]


def _component(path: Path, file: SacCorrelation, wave: str | None) -> str:
    if wave == "love":
        return "TT"
    if file.component not in (None, "ZZ", "RR", "TT") and not wave:
        raise InputError(
            f"{path}: the component is {file.component}, and dispersion needs ZZ, RR or TT; "
            "--wave overrides this"
        )
    if file.component == "TT" and not wave:
        return "TT"
    return "RR" if file.component == "RR" else "ZZ"


def as_correlation(file: SacCorrelation, request: Request) -> Correlation:
    """With the widest band and range of velocities that are plausible at the file's distance.

    Short paths see shallow ground, which can be very slow.
    """
    length_s, distance_km = file.sides.shape[1] / file.rate_hz, file.distance_km
    slow = float(np.interp(np.log10(distance_km), [0, 1, 1.7, 2.3], [0.07, 0.25, 0.8, 1.4]))
    if request.reference:
        slow = min(slow, 0.5 * request.reference.velocity_km_s.min())
    slow = min(max(slow, distance_km / (0.75 * length_s)), 2.5)
    velocity_km_s = request.velocity_km_s or (slow, 5.0)
    slowest_s = distance_km / velocity_km_s[0]
    short_s = min([max(slowest_s / 200, _PERIODS_S[0]), *request.periods_s])
    long_s = max([min(length_s / 4, _PERIODS_S[1]), *request.periods_s])
    band_s = max(short_s, 2.3 / file.rate_hz), min(long_s, length_s / 2)
    return Correlation(file.sides, file.rate_hz, distance_km, band_s, velocity_km_s)
