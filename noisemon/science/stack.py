"""Stacks as running sums, which can be added to and taken from in any order."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from noisemon.science.arrays import Array


@dataclass(frozen=True)
class Sums:
    """Sums over slots i with correlations C_i and lengths T_i. The first axis is the pair."""

    pair_ids: Array
    """(pairs,), ascending."""
    seconds: Array
    """(pairs, components), the sum of T_i."""
    slots: Array
    """(pairs, components), how many slots had data."""
    traces: Array
    """(pairs, components, lags), the sum of T_i * C_i."""
    power: Array
    """(pairs, components, measures), the sum of T_i times `window_power.power` of C_i."""

    def __len__(self) -> int:
        return len(self.pair_ids)

    @classmethod
    def empty(cls, components: int, lags: int, measures: int) -> "Sums":
        """Sums of no pairs, which still know the lengths of their other axes."""
        return cls(
            pair_ids=np.empty(0, np.int64),
            seconds=np.empty((0, components)),
            slots=np.empty((0, components), np.int64),
            traces=np.empty((0, components, lags), np.float32),
            power=np.empty((0, components, measures)),
        )

    @property
    def parts(self) -> tuple[Array, ...]:
        """All the arrays, in the order of the fields."""
        return self.pair_ids, self.seconds, self.slots, self.traces, self.power

    @property
    def additive_parts(self) -> tuple[Array, ...]:
        """The arrays that add up when sums are combined, which is all but `pair_ids`."""
        return self.seconds, self.slots, self.traces, self.power

    def mean(self) -> Array:
        """The linear stack, sum(T_i C_i) / sum(T_i), as (pairs, components, lags) float32.

        It is zero where there are no data.
        """
        per_second = np.zeros_like(self.seconds)
        np.divide(1, self.seconds, out=per_second, where=self.slots > 0)
        per_second = per_second.astype(self.traces.dtype)
        return np.asarray(self.traces * per_second[..., None], np.float32)

    def rows(self, which: Array | slice) -> "Sums":
        """The rows that a mask, a slice or ascending indices choose."""
        return Sums(*(part[which] for part in self.parts))

    def ascending_rows(self, rows: Array) -> "Sums":
        """The rows at distinct, ascending indices, without a copy if they follow each other."""
        if len(rows) == len(self):
            return self
        return self.rows(_as_slice_if_unbroken(rows))

    def only(self, pair_ids: ArrayLike | None) -> "Sums":
        """Those of the given pairs that are here; all for None."""
        if pair_ids is None:
            return self
        return self.ascending_rows(self.rows_of(pair_ids))

    def rows_of(self, pair_ids: ArrayLike) -> Array:
        """The ascending rows of those of the given pairs that are here."""
        wanted = np.ravel(pair_ids)
        if len(wanted) == 0 or len(self) == 0:
            return np.empty(0, np.intp)
        # Narrowing the search first keeps a few pairs cheap to find among many.
        first, stop = np.searchsorted(self.pair_ids, [wanted.min(), wanted.max() + 1])
        is_wanted = np.isin(self.pair_ids[first:stop], wanted)
        return np.asarray(first + np.flatnonzero(is_wanted))

    def aligned(self, pair_ids: Array) -> "Sums":
        """Exactly these pairs, which must ascend, with zeros for those that are not here."""
        if np.array_equal(pair_ids, self.pair_ids):
            return self
        held = self.only(pair_ids)
        rows = np.searchsorted(pair_ids, held.pair_ids)
        parts = []
        for values in held.additive_parts:
            part = np.zeros((len(pair_ids), *values.shape[1:]), values.dtype)
            part[rows] = values
            parts.append(part)
        return Sums(pair_ids, *parts)


class _Term(NamedTuple):
    """Sums, and whether `np.add` or `np.subtract` brings them into a total."""

    operation: np.ufunc
    sums: Sums


def combine(
    added: Iterable[Sums], removed: Iterable[Sums] = (), dtype: DTypeLike = np.float32
) -> Sums:
    """The sum of `added`, at least one, less `removed`. Pairs left without data are dropped.

    The terms may hold different pairs. `dtype` is that in which the traces are summed. No term
    is changed, but a single one may be returned as it is.
    """
    terms = [_Term(np.add, sums) for sums in added]
    terms += [_Term(np.subtract, sums) for sums in removed]
    template = terms[0].sums
    terms = [term for term in terms if len(term.sums)]
    if _is_own_total(terms, dtype):
        return terms[0].sums

    every_id = [template.pair_ids, *(term.sums.pair_ids for term in terms)]
    pair_ids = np.unique(np.concatenate(every_id))
    dtypes = (float, np.int64, dtype, float)  # of the additive parts
    if _first_two_fill(terms, pair_ids):
        total = _total_of_two(terms[0].sums, terms[1], pair_ids, dtypes)
        terms = terms[2:]
    else:
        total = _zeros(template, pair_ids, dtypes)
    for term in terms:
        _accumulate(total, term)
    return _without_vacancies(total)


def _is_own_total(terms: list[_Term], dtype: DTypeLike) -> bool:
    """Whether there is a single added term, which needs no conversion."""
    if len(terms) != 1:
        return False
    operation, sums = terms[0]
    return operation is np.add and bool(sums.traces.dtype == dtype)


def _first_two_fill(terms: list[_Term], pair_ids: Array) -> bool:
    """Whether the first term is added, and both it and the second hold every pair.

    That is the usual case of a slot joining a stack, and it needs no pass to write zeros.
    """
    if len(terms) < 2 or terms[0].operation is not np.add:
        return False
    return len(terms[0].sums) == len(terms[1].sums) == len(pair_ids)


def _total_of_two(
    first: Sums, second: _Term, pair_ids: Array, dtypes: tuple[DTypeLike, ...]
) -> Sums:
    operands = zip(first.additive_parts, second.sums.additive_parts, dtypes, strict=True)
    parts = [second.operation(left, right, dtype=dtype) for left, right, dtype in operands]
    return Sums(pair_ids, *parts)


def _zeros(template: Sums, pair_ids: Array, dtypes: tuple[DTypeLike, ...]) -> Sums:
    parts = []
    for part, dtype in zip(template.additive_parts, dtypes, strict=True):
        parts.append(np.zeros((len(pair_ids), *part.shape[1:]), dtype))
    return Sums(pair_ids, *parts)


def _accumulate(total: Sums, term: _Term) -> None:
    """Bring a term into `total`, in place. The total must have a row for each of its pairs."""
    rows = _as_slice_if_unbroken(np.searchsorted(total.pair_ids, term.sums.pair_ids))
    for running, part in zip(total.additive_parts, term.sums.additive_parts, strict=True):
        if isinstance(rows, slice):
            # A slice is a view, so the result can be written without a temporary copy.
            term.operation(running[rows], part, out=running[rows], casting="same_kind")
        else:
            running[rows] = term.operation(running[rows], part)


def _without_vacancies(total: Sums) -> Sums:
    """Zero the components that have no slots left, in place, and drop pairs that have none at all.

    Taking every slot out of a sum leaves rounding errors, which must not pass for data.
    """
    vacant = total.slots <= 0
    for part in total.additive_parts:
        part[vacant] = 0
    has_data = np.asarray(~vacant.all(axis=1))
    return total if has_data.all() else total.rows(has_data)


def _as_slice_if_unbroken(rows: Array) -> Array | slice:
    """Distinct, ascending rows as a slice, if there is no gap in them."""
    if len(rows) and rows[-1] - rows[0] == len(rows) - 1:
        return slice(rows[0], rows[-1] + 1)
    return rows
