"""Measure the drift of each clock that runs without GPS, and compare it with the stated skew."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.analyses.diagnosis.drift_table import DRIFT, ClockDrift
from noisemon.errors import NotEnoughDataError
from noisemon.science.diagnosis.drifts import Drift, Zero, station_drifts
from noisemon.science.diagnosis.pair_drifts import (
    LEAST_DAYS,
    Jump,
    PairDrifts,
    clock_jumps,
    pair_drifts,
)
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.settings.clock import Synchronisation
from noisemon.store.project import Project
from noisemon.times import DAY


def measure_drifts(project: Project, now_ns: int) -> None:
    """Write the table anew, from the days that the clock job has stored."""
    settings = project.settings.clock.synchronised
    blank = {code: blank_row(code, now_ns, stated) for code, stated in settings.items()}
    rows = []
    if blank:
        try:
            rows = list(_rows(Watch(project, read_only=True), blank))
        except NotEnoughDataError as error:
            rows = [row._replace(reason=str(error)) for row in blank.values()]
    project.table(DRIFT).replace_with(rows)


def blank_row(station: str, time_ns: int, stated: Synchronisation) -> ClockDrift:
    """The row with only what the settings state."""
    return ClockDrift(
        station, time_ns, stated.at_ns, skew_at=stated.skew_at_ns, stated_skew_s=stated.skew_s
    )


def _rows(watch: Watch, blank: dict[str, ClockDrift]) -> Iterator[ClockDrift]:
    history = watch.history
    numbers = {code: i for i, code in enumerate(watch.codes) if code in blank}
    least_s = watch.network.threshold_s
    jumps = [clock_jumps(history.timeline, i, least_s) for i in range(len(watch.codes))]
    stated_s_per_day = np.full(len(watch.codes), np.nan)
    for code, station in numbers.items():
        stated_s_per_day[station] = _stated_drift(blank[code], jumps[station])
    scatter = Scatter.recalled(history)
    pairs = pair_drifts(history, scatter)
    floor_s = [
        math.hypot(by_sources_s, *(each.sigma_s for each in own))
        for by_sources_s, own in zip(scatter.station_floor_s, jumps, strict=True)
    ]
    drifts = station_drifts(watch.network, pairs, stated_s_per_day, np.array(floor_s))
    for code, row in blank.items():
        if code not in numbers:
            yield row._replace(reason="the correlations have no such station")
        elif numbers[code] in drifts:
            yield compared(row, drifts[numbers[code]], jumps[numbers[code]])
        else:
            yield row._replace(reason=_why_no_drift(watch, pairs, numbers[code]))


def _why_no_drift(watch: Watch, pairs: PairDrifts, station: int) -> str:
    days = pairs.days[watch.layout.pairs_of(station)]
    if not len(days):
        return "it has no pair within the lag range"
    if days.max() < LEAST_DAYS:
        return f"a drift needs {LEAST_DAYS} days of usable correlations, and it has {days.max()}"
    return "its days do not match each other well enough"


def _before_recovery(row: ClockDrift, jumps: Sequence[Jump]) -> list[Jump]:
    """The jumps that the skew includes."""
    return [each for each in jumps if row.synchronised < each.time_ns <= (row.skew_at or 0)]


def _stated_drift(row: ClockDrift, jumps: Sequence[Jump]) -> float:
    """The drift in seconds a day that the stated skew implies, or NaN."""
    if row.skew_at is None or row.stated_skew_s is None:
        return math.nan
    jumped_s = sum(each.size_s for each in _before_recovery(row, jumps))
    return (row.stated_skew_s - jumped_s) / ((row.skew_at - row.synchronised) / DAY)


def compared(row: ClockDrift, drift: Drift, jumps: Sequence[Jump]) -> ClockDrift:
    """The row with the drift, and with skew = drift * days since the synchronisation + jumps."""
    row = row._replace(
        drift_s_per_day=drift.s_per_day,
        drift_sigma_s_per_day=drift.sigma_s_per_day,
        against=drift.zero.value,
        pairs=drift.pairs,
    )
    if drift.zero is Zero.SKEWS and drift.anchors == 1 and row.stated_skew_s is not None:
        return row._replace(reason="its skew gives the zero of all drifts, so nothing can test it")
    if drift.zero is Zero.MAJORITY:
        return row._replace(reason="a drift that all clocks share is unknown without a stated skew")
    if row.skew_at is None:
        return row._replace(reason="no skew is stated")

    days = (row.skew_at - row.synchronised) / DAY
    jumps = _before_recovery(row, jumps)
    skew_s = drift.s_per_day * days + sum(each.size_s for each in jumps)
    sigma_s = math.hypot(drift.sigma_s_per_day * days, *(each.sigma_s for each in jumps))
    row = row._replace(predicted_skew_s=skew_s, predicted_sigma_s=sigma_s)
    if row.stated_skew_s is None:
        return row._replace(reason="no skew is stated")
    row = row._replace(difference_sigmas=(skew_s - row.stated_skew_s) / sigma_s)
    if not drift.anchors_agree:
        return row._replace(reason="the zero is in doubt, since the stations that give it disagree")
    return row
