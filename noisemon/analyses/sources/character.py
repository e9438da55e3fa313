"""Whether the sources are many and weak or few and strong, from ONL against signal.

ONL is the original noise level of Chen (2014): the noise of a stack, scaled back to one second of
data. Everything here comes from the vertical component.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from noisemon.analyses.sources.forecast import EXPECTED_SNR, ExpectedSnr, forecast_snr
from noisemon.analyses.sources.gathers import all_stacks
from noisemon.analyses.sources.reasons import Reasons
from noisemon.analyses.sources.sampling import MAX_SAMPLED_PAIRS
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.convergence import convergence
from noisemon.science.sampling import fixed_sample
from noisemon.science.sources.character import (
    MICROSEISMS,
    QUARTILES,
    MeasuredSnr,
    SourceSpectra,
    source_spectra,
)
from noisemon.science.stack import Sums
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Table

MIN_SLOTS = 2
"""ONL comes from the scatter between slots, of which one slot has none."""

MIN_CORRELATED_PAIRS = 5
"""With fewer pairs, chance alone often gives a high correlation between ONL and signal."""


class PeriodCharacter(NamedTuple):
    """The median ONL and signal over the pairs at one period, and the quartiles of their ratio.

    A quartile is None where it falls on a pair that has no signal.
    """

    profile: str
    period_s: float
    onl: float | None
    signal: float | None
    ratio_low: float | None
    ratio: float | None
    ratio_high: float | None
    pairs: int


SOURCE_SPECTRA = Table(
    "source_spectra",
    "ONL and signal at 100 km by period, over the vertical pairs, and their ratio with quartiles.",
    PeriodCharacter,
    key=("profile", "period_s"),
)


class MicroseismCharacter(NamedTuple):
    """The same over a microseism band, for the pairs with signal in it. Without any, a `reason`."""

    profile: str
    microseism: str
    period_min_s: float
    period_max_s: float
    onl: float | None = None
    signal: float | None = None
    ratio_low: float | None = None
    ratio: float | None = None
    ratio_high: float | None = None
    correlation: float | None = None
    """That of the logarithms of ONL and signal, over the pairs."""
    pairs: int | None = None
    reason: str | None = None


SOURCE_CHARACTER = Table(
    "source_character",
    "The ratio of ONL to signal in the microseism bands. A high one means many weak sources.",
    MicroseismCharacter,
    key=("profile", "period_min_s", "period_max_s"),
)


class _PairLevels(NamedTuple):
    """A sample of one profile's pairs. `snr` is (pairs, bands), and is based on ONL."""

    spectra: SourceSpectra
    snr: Array
    distance_km: Array
    stacked_s: Array


def characterise_sources(project: Project, now_ns: int) -> None:
    """Replace every profile's spectra, microseism bands and forecast of the SNR."""
    periods: list[PeriodCharacter] = []
    microseisms: list[MicroseismCharacter] = []
    forecasts: list[ExpectedSnr] = []
    reasons = Reasons()
    for stacks in all_stacks(project):
        with reasons.noted():
            levels = _measure_levels(stacks, project.settings.stacks.target_snr)
            periods.extend(by_period(stacks.name, levels.spectra))
            microseisms.extend(by_microseism(stacks.name, levels.spectra))
            for band, snr in enumerate(levels.snr.T):
                with reasons.noted():
                    measured = MeasuredSnr(snr, levels.distance_km, levels.stacked_s)
                    forecasts.extend(forecast_snr(stacks, band, measured))
    project.table(SOURCE_SPECTRA).replace_with(periods)
    project.table(SOURCE_CHARACTER).replace_with(microseisms)
    project.table(EXPECTED_SNR).replace_with(forecasts)
    if not forecasts:
        reasons.raise_first()


def _measure_levels(stacks: Stacks, target_snr: float) -> _PairLevels:
    total, distance_km = _measurable_total(stacks)
    found = convergence(total, distance_km, stacks.lag_windows, target_snr)
    # The vertical component is always the first.
    stacked_s = total.seconds[:, 0]
    spectra = source_spectra(found.levels, stacked_s, distance_km, stacks.lag_windows)
    return _PairLevels(spectra, found.onl_snr[:, 0], distance_km, stacked_s)


def _measurable_total(stacks: Stacks) -> tuple[Sums, Array]:
    """The total stacks of a sample of the pairs that have an ONL, and their distances in km."""
    total = stacks.total()
    distance_km = stacks.pairs.of(total.pair_ids).distance_km
    has_onl = total.slots[:, 0] >= MIN_SLOTS
    rows = np.flatnonzero(has_onl & stacks.lag_windows.holds_signal(distance_km))
    if not len(rows):
        raise NotEnoughDataError("ONL needs two slots of a pair within reach of max_lag_s")
    rows = rows[fixed_sample(len(rows), MAX_SAMPLED_PAIRS)]
    return total.rows(rows), distance_km[rows]


def by_period(profile: str, spectra: SourceSpectra) -> Iterator[PeriodCharacter]:
    """A row for each period of the spectra."""
    for i, period_s in enumerate(spectra.period_s):
        onl = spectra.onl[:, i]
        signal = spectra.signal[:, i]
        low, median, high = _ratio_quartiles(onl, signal)
        yield PeriodCharacter(
            profile=profile,
            period_s=period_s,
            onl=float(np.median(onl)),
            signal=float(np.median(signal)),
            ratio_low=low,
            ratio=median,
            ratio_high=high,
            pairs=len(onl),
        )


def by_microseism(profile: str, spectra: SourceSpectra) -> Iterator[MicroseismCharacter]:
    """A row for each microseism band, be it within the spectra or not."""
    for name, band_s in MICROSEISMS.items():
        blank = MicroseismCharacter(
            profile=profile, microseism=name, period_min_s=band_s[0], period_max_s=band_s[1]
        )
        try:
            onl, signal = spectra.in_band(band_s)
        except NotEnoughDataError as error:
            yield blank._replace(reason=str(error))
            continue
        low, median, high = _ratio_quartiles(onl, signal)
        yield blank._replace(
            onl=float(np.median(onl)),
            signal=float(np.median(signal)),
            ratio_low=low,
            ratio=median,
            ratio_high=high,
            correlation=_log_correlation(onl, signal),
            pairs=len(onl),
        )


def _ratio_quartiles(onl: Array, signal: Array) -> Array:
    """The quartiles of ONL over signal, in which a pair without signal ranks highest."""
    ratio = np.divide(onl, signal, out=np.full(len(onl), np.inf), where=signal > 0)
    # Interpolating towards an infinite ratio would spoil the finite one beside it.
    return np.quantile(ratio, QUARTILES, method="nearest")


def _log_correlation(onl: Array, signal: Array) -> float | None:
    if len(onl) < MIN_CORRELATED_PAIRS or np.ptp(onl) == 0 or np.ptp(signal) == 0:
        return None
    return float(np.corrcoef(np.log(onl), np.log(signal))[0, 1])
