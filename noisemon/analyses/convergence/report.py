"""The tables that say how far each pair's total stack has converged."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.convergence import WINDOWS, convergence, noise_levels, stability
from noisemon.science.stack import Sums, combine
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.store.stacks import Stacks
from noisemon.store.state import State
from noisemon.store.tables import Home, Row, Table, Time
from noisemon.times import DAY

_REPORTED = State[tuple[str | None, float] | None](
    "reported", tuple[str | None, float] | None, None
)
"""The version of the total stack, and the target SNR, that the tables were written for."""

_STABLE = 0.7
_HISTORY_GROWTH = 1.25

_PAIR: dict[str, type] = {"station_a": str, "station_b": str, "component": str}
_BAND: dict[str, type] = {"period_min_s": float, "period_max_s": float}
_FIGURES: dict[str, type] = dict.fromkeys(("stacked_s", "snr", "onl", "onl_snr"), float)
_VERDICT: dict[str, type] = {"needed_s": float, "fold": bool, "stability": float, "converged": bool}


class PairRow(NamedTuple):
    station_a: str
    station_b: str
    component: str
    distance_km: float | None
    stacked_s: float | None
    snr: float | None
    onl: float | None
    onl_snr: float | None
    needed_s: float | None
    fold: bool | None
    stability: float | None
    converged: bool | None
    reason: str | None


PAIRS = Table(
    "pairs",
    "Each pair's total stack over the whole band, and the recording time that it still needs.",
    PairRow,
    key=("station_a", "station_b", "component"),
    home=Home.STACKS,
)


class ConvergenceRow(NamedTuple):
    station_a: str
    station_b: str
    component: str
    period_min_s: float
    period_max_s: float
    stacked_s: float | None
    snr: float | None
    onl: float | None
    onl_snr: float | None
    needed_s: float | None
    fold: bool | None
    stability: float | None
    converged: bool | None
    asymmetry: float | None
    onl_acausal_coda: float | None
    onl_acausal_signal: float | None
    onl_causal_signal: float | None
    onl_causal_coda: float | None


CONVERGENCE = Table(
    "convergence",
    "The same by band, with ONL in each of the four lag windows.",
    ConvergenceRow,
    key=("station_a", "station_b", "component", "period_min_s", "period_max_s"),
    home=Home.STACKS,
)


class ConvergenceHistoryRow(NamedTuple):
    station_a: str
    station_b: str
    component: str
    period_min_s: float
    period_max_s: float
    stage: int
    time: Time | None
    stacked_s: float | None
    snr: float | None
    onl: float | None
    onl_snr: float | None


HISTORY = Table(
    "convergence_history",
    "SNR and ONL by band, each time that a stack has grown by a quarter.",
    ConvergenceHistoryRow,
    key=("station_a", "station_b", "component", "period_min_s", "period_max_s", "stage"),
    span=("time", "time"),
    home=Home.STACKS,
)


def _spectra(project: Project) -> Iterator[Row]:
    stacks = project.stacks()
    total = stacks.total()
    pairs = stacks.pairs.of(total.pair_ids)
    levels = noise_levels(total, pairs.distance_km, stacks.lag_windows)
    for row, column in zip(*np.nonzero(total.slots), strict=True):
        yield {
            "station_a": pairs.station_a[row],
            "station_b": pairs.station_b[row],
            "component": stacks.components[column],
            "period_s": stacks.lag_windows.bin_periods_s,
            "onl": levels.onl_spectrum[row, column],
            "amplitude": levels.stack_spectrum[row, column],
        }


class OnlSpectraRow(NamedTuple):
    station_a: str
    station_b: str
    component: str
    period_s: Any
    onl: Any
    amplitude: Any


ONL_SPECTRA = ComputedTable(
    "onl_spectra",
    "ONL and the amplitude of the total stack against period, for the main profile.",
    OnlSpectraRow,
    key=("station_a", "station_b", "component"),
    compute=_spectra,
)


def update_report(project: Project, stacks: Stacks) -> None:
    """Write the tables again if the total stack or the target has changed.

    They live beside the stacks, so the caller holds the project's "correlate" lock.
    """
    basis = stacks.total_version, project.settings.stacks.target_snr
    if basis != stacks.db.recall(_REPORTED):
        with stacks.db.writing():
            write_report(stacks, project.settings.stacks.target_snr)
            stacks.db.remember(_REPORTED, basis)


def write_report(stacks: Stacks, target_snr: float) -> None:
    total, later_ns = stacks.total(), _later_span(stacks)
    PAIRS.delete(stacks.db)
    CONVERGENCE.delete(stacks.db)
    for pair_ids in stacks.sheets(total.pair_ids):
        sums = total.only(pair_ids)
        later = stacks.stack(*later_ns, pair_ids) if later_ns else stacks.empty
        columns = _columns(stacks, sums, later, target_snr)
        have = np.broadcast_to(sums.slots[..., None] > 0, columns["snr"].shape)
        whole_band = have & (np.arange(have.shape[2]) == 0)
        grown = have & (sums.slots[..., None] > 1)
        for table, wanted in ((PAIRS, whole_band), (CONVERGENCE, have), (HISTORY, grown)):
            table.put_tuples(stacks.db, _tuples(table, columns, wanted))


def _later_span(stacks: Stacks) -> tuple[int, int] | None:
    """The newest week, or the newer half of the days if there are fewer than two weeks."""
    days = stacks.db.tuples(
        "select start from sums where tier = 'day' order by start desc limit 14"
    )
    return (days[len(days) // 2 - 1][0], days[0][0] + DAY) if len(days) > 1 else None


def _columns(stacks: Stacks, sums: Sums, later: Sums, target_snr: float) -> dict[str, Array]:
    """Arrays that broadcast to (pairs, components, bands)."""
    pairs, lag_windows = stacks.pairs.of(sums.pair_ids), stacks.lag_windows
    found = convergence(sums, pairs.distance_km, lag_windows, target_snr)
    steady = np.full(found.snr.shape, np.nan)
    if len(later):
        parts = combine([sums], [later], np.float64), later
        means = (part.aligned(sums.pair_ids).mean() for part in parts)
        steady = stability(next(means), next(means), pairs.distance_km, lag_windows)
    bands, stacked_s = np.array(lag_windows.bands_s), sums.seconds[..., None]
    return {
        "station_a": pairs.station_a[:, None, None],
        "station_b": pairs.station_b[:, None, None],
        "component": np.array(stacks.components)[:, None],
        "distance_km": pairs.distance_km[:, None, None],
        "period_min_s": bands[:, 0],
        "period_max_s": bands[:, 1],
        "stacked_s": stacked_s,
        "stage": np.floor(np.log(np.maximum(stacked_s, 1)) / np.log(_HISTORY_GROWTH)).astype(int),
        "time": np.array(stacks.through_ns),
        "stability": steady,
        "converged": (found.onl_snr >= target_snr) & (steady >= _STABLE),
        "reason": _reasons(stacks, pairs, sums, found.needed_s[..., :1]),
        **{
            n: getattr(found, n) for n in ("snr", "onl", "onl_snr", "needed_s", "fold", "asymmetry")
        },
        **{f"onl_{window}": found.levels.onl[..., k] for k, window in enumerate(WINDOWS)},
    }


def _reasons(stacks: Stacks, pairs: Pairs, sums: Sums, needed_s: Array) -> Array:
    """Why there is no forecast, where there is none."""
    reasons = np.full(needed_s.shape, None, object)
    reasons[np.isnan(needed_s)] = "no signal above the noise yet"
    reasons[sums.slots < 2] = "ONL needs at least two slots"
    reasons[~stacks.lag_windows.holds_signal(pairs.distance_km)] = (
        "the surface wave is beyond max_lag_s"
    )
    return reasons


def _tuples(table: Table, columns: Mapping[str, Array], wanted: Array) -> list[tuple[Any, ...]]:
    values = [
        np.broadcast_to(columns[name], wanted.shape)[wanted].tolist() for name in table.columns
    ]
    return list(zip(*values, strict=True))
