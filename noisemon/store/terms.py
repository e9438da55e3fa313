"""Sums that stay in their files until some of their rows are asked for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from noisemon.science.arrays import Array
from noisemon.science.stack import Sums
from noisemon.store.arrays import MAPPED_BYTES, read_arrays, release_pages

LARGE_BYTES = 256 * 2**20
_SCATTERED_ROWS = 256


@dataclass(frozen=True)
class StoredSums(Sums):
    """Read-only views of a whole file."""

    path: Path
    checksum: int

    @classmethod
    def read(cls, path: Path, checksum: int) -> "StoredSums":
        pair_ids, seconds, slots, traces, power = read_arrays(path)
        return cls(pair_ids, seconds, slots, traces, power, path, checksum)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the file's name."""
        return StoredSums.read, (self.path, self.checksum)

    def rows(self, which: Array | slice) -> Sums:
        """A few rows are copied, since a view would hold the file open. Reading a row brings in
        many around it, so a large file's pages are let go of on the way."""
        if isinstance(which, slice):
            view = super().rows(which)
            return view if view.traces.nbytes >= MAPPED_BYTES else Sums(*map(np.copy, view.parts))
        if self.traces.nbytes < LARGE_BYTES:
            return super().rows(which)
        rows = np.arange(len(self))[which]
        parts = [np.empty((len(rows), *part.shape[1:]), part.dtype) for part in self.parts]
        for first in range(0, len(rows), _SCATTERED_ROWS):
            some = slice(first, first + _SCATTERED_ROWS)
            for copy, part in zip(parts, self.parts, strict=True):
                copy[some] = part[rows[some]]
            release_pages()
        return Sums(*parts)


@dataclass(frozen=True)
class Term:
    """Some `rows` of a sum, in order, which are read only when they are asked for.

    `correct` is given the rows that were read, and the slice of `rows` that they are.
    """

    sums: Sums
    rows: Array
    correct: Callable[[Sums, slice], Sums] | None = None

    @classmethod
    def of(cls, sums: Sums, pair_ids: ArrayLike | None = None) -> "Term":
        return cls(sums, np.arange(len(sums)) if pair_ids is None else sums.rows_of(pair_ids))

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def pair_ids(self) -> Array:
        return np.asarray(self.sums.pair_ids[self.rows])

    @property
    def whole(self) -> Sums | None:
        """The sum itself, if the term is no different."""
        return self.sums if len(self) == len(self.sums) and not self.correct else None

    def read(self, span: slice = slice(None)) -> Sums:
        sums = self.sums.ascending_rows(self.rows[span])
        return self.correct(sums, span) if self.correct and len(sums) else sums

    def within(self, sheet: Array) -> Sums:
        """From the first of these pair ids to the last."""
        return self.read(slice(*np.searchsorted(self.pair_ids, [sheet[0], sheet[-1] + 1])))
