"""ONL against signal, and the SNR that a deployment in this network can expect."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources import common
from noisemon.analyses.sources.common import Reasons
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import convergence
from noisemon.science.sources.character import (
    MICROSEISMS,
    QUARTILES,
    SourceSpectra,
    expected_snr,
    source_spectra,
)
from noisemon.science.sources.gather import some_of
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Row, Table

_DURATIONS_S = 86400 * np.array([0.25, 1, 3, 7, 30, 90, 365])
_DISTANCES_KM = np.outer(10.0 ** np.arange(-2, 4), [1, 2, 5]).ravel()
_RATIO = "ratio_low", "ratio", "ratio_high"


class SourceSpectraRow(NamedTuple):
    profile: str
    period_s: float
    onl: float | None
    signal: float | None
    ratio_low: float | None
    ratio: float | None
    ratio_high: float | None
    pairs: int | None


SOURCE_SPECTRA = Table(
    "source_spectra",
    "ONL and signal at 100 km by period, over the vertical pairs, and their ratio with quartiles.",
    SourceSpectraRow,
    key=("profile", "period_s"),
)


class SourceCharacterRow(NamedTuple):
    profile: str
    microseism: str | None
    period_min_s: float
    period_max_s: float
    onl: float | None
    signal: float | None
    ratio_low: float | None
    ratio: float | None
    ratio_high: float | None
    correlation: float | None
    pairs: int | None
    reason: str | None


SOURCE_CHARACTER = Table(
    "source_character",
    "The ratio of ONL to signal in the microseism bands. A high one means many weak sources.",
    SourceCharacterRow,
    key=("profile", "period_min_s", "period_max_s"),
)


class ExpectedSnrRow(NamedTuple):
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
    ExpectedSnrRow,
    key=("profile", "period_min_s", "period_max_s", "distance_km", "stacked_s"),
)


def run(project: Project, now_ns: int) -> None:
    spectra, bands, forecasts, reasons = list[Row](), list[Row](), list[Row](), Reasons()
    for stacks in common.all_stacks(project):
        with reasons:
            total = stacks.total()
            distance_km = stacks.pairs.of(total.pair_ids).distance_km
            rows = np.flatnonzero(
                stacks.lag_windows.holds_signal(distance_km) & (total.slots[:, 0] > 1)
            )
            if not len(rows):
                raise NotEnoughDataError("ONL needs two slots of a pair within reach of max_lag_s")
            rows = rows[some_of(len(rows), common.MOST_PAIRS)]
            total, distance_km = total.rows(rows), distance_km[rows]
            found = convergence(
                total, distance_km, stacks.lag_windows, project.settings.stacks.target_snr
            )
            each = source_spectra(
                found.levels, total.seconds[:, 0], distance_km, stacks.lag_windows
            )
            spectra += _by_period(stacks, each)
            bands += _by_microseism(stacks, each)
            for band in range(len(stacks.lag_windows.bands_s)):
                with reasons:
                    measured = found.onl_snr[:, 0, band], distance_km, total.seconds[:, 0]
                    forecasts += _forecast(stacks, measured, band)
    common.replace_rows(project, SOURCE_SPECTRA, spectra)
    common.replace_rows(project, SOURCE_CHARACTER, bands)
    common.replace_rows(project, EXPECTED_SNR, forecasts)
    reasons.require(forecasts)


def _summary(onl: Array, signal: Array) -> Row:
    """A pair without signal ranks highest in the ratio, which is null if it is one of those."""
    ratio = np.divide(onl, signal, out=np.full(len(onl), np.inf), where=signal > 0)
    quartiles = np.quantile(ratio, QUARTILES, method="nearest")
    row = {"onl": np.median(onl), "signal": np.median(signal), "pairs": len(onl)}
    return row | dict(zip(_RATIO, quartiles, strict=True))


def _by_period(stacks: Stacks, spectra: SourceSpectra) -> Iterator[Row]:
    for period_s, onl, signal in zip(
        spectra.period_s, spectra.onl.T, spectra.signal.T, strict=True
    ):
        yield {"profile": stacks.name, "period_s": period_s} | _summary(onl, signal)


def _by_microseism(stacks: Stacks, spectra: SourceSpectra) -> Iterator[Row]:
    for name, band_s in MICROSEISMS.items():
        row = {"profile": stacks.name, "microseism": name} | common.band_row(band_s)
        try:
            onl, signal = spectra.in_band(band_s)
        except NotEnoughDataError as error:
            yield row | {"reason": str(error)}
            continue
        varied = len(onl) >= 5 and np.ptp(onl) and np.ptp(signal)
        correlation = np.corrcoef(np.log(onl), np.log(signal))[0, 1] if varied else None
        yield row | _summary(onl, signal) | {"correlation": correlation}


def _forecast(stacks: Stacks, measured: tuple[Array, Array, Array], band: int) -> Iterator[Row]:
    near = (measured[1].min() / 2.5 < _DISTANCES_KM) & (2 * measured[1].max() > _DISTANCES_KM)
    distances_km = _DISTANCES_KM[near & stacks.lag_windows.holds_signal(_DISTANCES_KM)]
    snr = expected_snr(measured, (distances_km, _DURATIONS_S), stacks.lag_windows, band)
    about = {"profile": stacks.name} | common.band_row(stacks.lag_windows.bands_s[band])
    for distance_km, (low, middle, high) in zip(distances_km, snr.transpose(0, 2, 1), strict=True):
        columns = {"stacked_s": _DURATIONS_S, "snr_low": low, "snr": middle, "snr_high": high}
        yield from common.rows_of(about | {"distance_km": distance_km}, columns)
