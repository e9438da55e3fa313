"""Write a profile's stacks as SAC files, one for each pair and component."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from noisemon.errors import NoisemonError
from noisemon.formats.sac import End, write_correlation
from noisemon.science.arrays import Array
from noisemon.science.nonlinear import Stacking
from noisemon.science.stack import Sums, combine
from noisemon.store.stacks import Stacks
from noisemon.store.substacks import Span, restack
from noisemon.times import EARLIEST, LATEST, SECOND


@dataclass(frozen=True, kw_only=True)
class StackChoice:
    """Which stack to write; by default the total.

    `rolling_s` and `reference` each stand alone, while `raw` may go with a `span`.
    """

    span: Span | None = None
    rolling_s: int | None = None
    """The newest stack of this length."""
    reference: bool = False
    raw: bool = False
    """From the slots that are kept, without corrections."""
    method: Stacking = "linear"
    """The other methods work on corrected parts of a span, so not with `raw` or `reference`."""


def export_stacks(stacks: Stacks, choice: StackChoice, folder: Path) -> int:
    """Write the chosen stacks into the folder, and return how many files that made."""
    span = _span_of(stacks, choice)
    sums = _chosen_sums(stacks, choice, span)
    if not len(sums):
        where = "in that span" if choice.span else "yet"
        raise NoisemonError(f"there are no stacks {where}")
    folder.mkdir(parents=True, exist_ok=True)
    _write_files(stacks, sums, restack(stacks, sums, choice.method, span), folder)
    return int(np.count_nonzero(sums.slots))


def _span_of(stacks: Stacks, choice: StackChoice) -> Span:
    through_ns = stacks.through_ns
    if choice.rolling_s and through_ns:
        return through_ns - choice.rolling_s * SECOND, through_ns
    return choice.span or (EARLIEST, LATEST)


def _chosen_sums(stacks: Stacks, choice: StackChoice, span: Span) -> Sums:
    if choice.raw:
        return _uncorrected_sums(stacks, span)
    if choice.span or choice.rolling_s:
        return stacks.stack(*span)
    return stacks.reference() if choice.reference else stacks.total()


def _uncorrected_sums(stacks: Stacks, span: Span) -> Sums:
    """The slots are added one at a time, so that memory does not grow with their number."""
    sums = stacks.empty
    for slot in stacks.pieces("slot", *span):
        sums = combine([sums, slot.sums])
    return sums


def _write_files(stacks: Stacks, sums: Sums, traces: Array, folder: Path) -> None:
    """Write those of the (pairs, components, lags) traces for which `sums` has data."""
    pairs = stacks.pairs.of(sums.pair_ids)
    for row, column in np.argwhere(sums.slots):
        write_correlation(
            folder,
            End(str(pairs.station_a[row]), pairs.lat_a[row], pairs.lon_a[row]),
            End(str(pairs.station_b[row]), pairs.lat_b[row], pairs.lon_b[row]),
            stacks.components[column],
            traces[row, column],
            rate_hz=stacks.lag_windows.rate_hz,
            stacked_s=sums.seconds[row, column],
        )
