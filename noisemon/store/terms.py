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
"""More correlations than this are read in turns, so that they are never all in memory."""

_SCATTERED_ROWS = 256
"""How many rows of a large file are copied before its pages are let go of.

Fewer would hold less memory, and would have the pages that neighbouring rows share read again.
"""


@dataclass(frozen=True)
class StoredSums(Sums):
    """Sums whose arrays are read-only views of a whole file."""

    path: Path
    checksum: int

    @classmethod
    def read(cls, path: Path, checksum: int) -> "StoredSums":
        """Open a file. Its checksum is only carried along: testing it would read every page."""
        pair_ids, seconds, slots, traces, power = read_arrays(path)
        return cls(pair_ids, seconds, slots, traces, power, path, checksum)

    def __reduce__(self) -> tuple[Any, ...]:
        """Another process is sent the file's name, not its arrays."""
        return StoredSums.read, (self.path, self.checksum)

    def rows(self, which: Array | slice) -> Sums:
        """The rows that a mask, a slice or ascending indices choose."""
        if isinstance(which, slice):
            view = super().rows(which)
            if view.traces.nbytes >= MAPPED_BYTES:
                return view
            # A view would hold the file open for the sake of a few rows.
            return Sums(*map(np.copy, view.parts))
        if self.traces.nbytes < LARGE_BYTES:
            return super().rows(which)
        return self._copy_scattered(np.arange(len(self))[which])

    def _copy_scattered(self, rows: Array) -> Sums:
        """Reading a row brings in many around it, so the file's pages are let go of on the way."""
        copies = [np.empty((len(rows), *part.shape[1:]), part.dtype) for part in self.parts]
        for first in range(0, len(rows), _SCATTERED_ROWS):
            batch = slice(first, first + _SCATTERED_ROWS)
            for copy, part in zip(copies, self.parts, strict=True):
                copy[batch] = part[rows[batch]]
            release_pages()
        return Sums(*copies)


@dataclass(frozen=True)
class Term:
    """One term of a larger sum: some rows of `sums`, which are read only when asked for."""

    sums: Sums
    rows: Array
    """Ascending indices into `sums`."""
    correct: Callable[[Sums, slice], Sums] | None = None
    """Frees rows of station faults. It gets those read, and the slice of `rows` that they are."""

    @classmethod
    def of(cls, sums: Sums, pair_ids: ArrayLike | None = None) -> "Term":
        """Those of the given pairs that are in the sums, as they are; all for None."""
        rows = np.arange(len(sums)) if pair_ids is None else sums.rows_of(pair_ids)
        return cls(sums, rows)

    def __len__(self) -> int:
        return len(self.rows)

    @cached_property
    def pair_ids(self) -> Array:
        """The ids of the term's pairs, ascending."""
        return np.asarray(self.sums.pair_ids[self.rows])

    @property
    def whole(self) -> Sums | None:
        """The sum itself, if the term is no different."""
        if len(self) == len(self.sums) and self.correct is None:
            return self.sums
        return None

    def read(self, span: slice = slice(None)) -> Sums:
        """The term's rows, or a slice of them, corrected."""
        sums = self.sums.ascending_rows(self.rows[span])
        if self.correct is None or not len(sums):
            return sums
        return self.correct(sums, span)

    def within(self, sheet: Array) -> Sums:
        """The term's rows from the first of these ascending pair ids to the last."""
        first, stop = np.searchsorted(self.pair_ids, [sheet[0], sheet[-1] + 1])
        return self.read(slice(first, stop))
