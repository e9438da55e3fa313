"""Stacks as running sums, which can be added to and taken from in any order."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Sums:
    """Sums over slots i with correlations C_i and lengths T_i. The first axis is the pair.

    pair_ids: (pairs,), ascending.
    seconds: (pairs, components), the sum of T_i.
    slots: (pairs, components), how many slots had data.
    traces: (pairs, components, lags), the sum of T_i * C_i.
    power: (pairs, components, measures), the sum of T_i times `convergence.power` of C_i.
    """

    pair_ids: Array
    seconds: Array
    slots: Array
    traces: Array
    power: Array

    def __len__(self) -> int:
        return len(self.pair_ids)

    @classmethod
    def empty(cls, components: int, lags: int, measures: int) -> "Sums":
        return cls(
            np.empty(0, np.int64),
            np.empty((0, components)),
            np.empty((0, components), np.int64),
            np.empty((0, components, lags), np.float32),
            np.empty((0, components, measures)),
        )

    @property
    def parts(self) -> tuple[Array, ...]:
        return self.pair_ids, self.seconds, self.slots, self.traces, self.power

    def mean(self) -> Array:
        """The linear stack, (pairs, components, lags) float32; zero where there are no data."""
        scale = np.divide(1, self.seconds, out=np.zeros_like(self.seconds), where=self.slots > 0)
        return np.asarray(self.traces * scale[..., None].astype(self.traces.dtype), np.float32)

    def rows(self, which: Array | slice) -> "Sums":
        return Sums(*(part[which] for part in self.parts))

    def ascending_rows(self, rows: Array) -> "Sums":
        """Without a copy if they follow each other."""
        if len(rows) == len(self):
            return self
        return self.rows(_run_of(rows))

    def only(self, pair_ids: ArrayLike | None) -> "Sums":
        """Those of the given pairs that are here; all for None."""
        if pair_ids is None:
            return self
        return self.ascending_rows(self.rows_of(pair_ids))

    def rows_of(self, pair_ids: ArrayLike) -> Array:
        """The rows, in order, of those of the given pairs that are here."""
        ids = np.ravel(pair_ids)
        if not (len(ids) and len(self)):
            return np.empty(0, np.intp)
        first, stop = np.searchsorted(self.pair_ids, [ids.min(), ids.max() + 1])
        return np.asarray(first + np.flatnonzero(np.isin(self.pair_ids[first:stop], ids)))

    def aligned(self, pair_ids: Array) -> "Sums":
        """Exactly these pairs, which must ascend, with zeros for those that are not here."""
        if np.array_equal(pair_ids, self.pair_ids):
            return self
        held = self.only(pair_ids)
        parts = [np.zeros((len(pair_ids), *p.shape[1:]), p.dtype) for p in self.parts[1:]]
        for part, values in zip(parts, held.parts[1:], strict=True):
            part[np.searchsorted(pair_ids, held.pair_ids)] = values
        return Sums(pair_ids, *parts)


def combine(
    added: Iterable[Sums], removed: Iterable[Sums] = (), dtype: DTypeLike = np.float32
) -> Sums:
    """The sum of `added`, at least one, less `removed`. Pairs left without data are dropped."""
    terms: list[tuple[np.ufunc, Sums]] = [(np.add, sums) for sums in added]
    terms += [(np.subtract, sums) for sums in removed]
    like = terms[0][1]
    terms = [(operation, sums) for operation, sums in terms if len(sums)]
    if len(terms) == 1 and terms[0][0] is np.add and terms[0][1].traces.dtype == dtype:
        return terms[0][1]
    ids = np.unique(np.concatenate([like.pair_ids, *(sums.pair_ids for _, sums in terms)]))
    kinds = (float, np.int64, dtype, float)
    if (
        len(terms) > 1
        and terms[0][0] is np.add
        and len(terms[0][1]) == len(terms[1][1]) == len(ids)
    ):
        (_, first), (operation, second), *terms = terms
        totals = [
            operation(a, b, dtype=kind)
            for a, b, kind in zip(first.parts[1:], second.parts[1:], kinds, strict=True)
        ]
    else:
        totals = [
            np.zeros((len(ids), *part.shape[1:]), kind)
            for part, kind in zip(like.parts[1:], kinds, strict=True)
        ]
    for operation, sums in terms:
        rows = _run_of(np.searchsorted(ids, sums.pair_ids))
        for total, part in zip(totals, sums.parts[1:], strict=True):
            if isinstance(rows, slice):
                operation(total[rows], part, out=total[rows], casting="same_kind")
            else:
                total[rows] = operation(total[rows], part)
    vacant = totals[1] <= 0
    for total in totals:
        total[vacant] = 0
    result, held = Sums(ids, *totals), np.asarray(~vacant.all(axis=1))
    return result if held.all() else result.rows(held)


def _run_of(rows: Array) -> Array | slice:
    """Ascending rows as a slice, if there is no gap in them."""
    unbroken = len(rows) and rows[-1] - rows[0] == len(rows) - 1
    return slice(rows[0], rows[-1] + 1) if unbroken else rows
