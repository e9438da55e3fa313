"""The tables that say how far each pair's total stack has converged."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.convergence import WINDOWS, convergence, noise_levels, stability
from noisemon.science.stack import Sums, combine
from noisemon.store.pairs import Pairs
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.store.tables import Json, Row, Table, Time
from noisemon.times import DAY

_STABLE = 0.7
_HISTORY_GROWTH = 1.25

_PAIR: dict[str, type] = {"station_a": str, "station_b": str, "component": str}
_BAND: dict[str, type] = {"period_min_s": float, "period_max_s": float}
_FIGURES: dict[str, type] = dict.fromkeys(("stacked_s", "snr", "onl", "onl_snr"), float)
_VERDICT: dict[str, type] = {"needed_s": float, "fold": bool, "stability": float, "converged": bool}

PAIRS = Table(
    "pairs",
    "Each pair's total stack over the whole band, and the recording time that it still needs.",
    _PAIR | {"distance_km": float} | _FIGURES | _VERDICT | {"reason": str},
    key=tuple(_PAIR),
    home="stacks",
)
CONVERGENCE = Table(
    "convergence",
    "The same by band, with ONL in each of the four lag windows.",
    _PAIR
    | _BAND
    | _FIGURES
    | _VERDICT
    | {"asymmetry": float}
    | {f"onl_{w}": float for w in WINDOWS},
    key=(*_PAIR, *_BAND),
    home="stacks",
)
HISTORY = Table(
    "convergence_history",
    "SNR and ONL by band, each time that a stack has grown by a quarter.",
    _PAIR | _BAND | {"stage": int, "time": Time} | _FIGURES,
    key=(*_PAIR, *_BAND, "stage"),
    span=("time", "time"),
    home="stacks",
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


ONL_SPECTRA = Table(
    "onl_spectra",
    "ONL and the amplitude of the total stack against period, for the main profile.",
    _PAIR | {"period_s": Json, "onl": Json, "amplitude": Json},
    key=tuple(_PAIR),
    compute=_spectra,
)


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
