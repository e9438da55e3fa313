"""Write a store's sums, a sheet of pairs at a time, so that none is ever held whole.

A change is safe against a crash because of its order: new files are synced, then their folders,
then one transaction makes the catalogue name them, and only then are the old files deleted.
"""

import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from noisemon.science.arrays import Array
from noisemon.science.stack import Sums, combine
from noisemon.store.arrays import MAPPED_BYTES, sync, write_rows
from noisemon.store.stack_catalogue import TIMELESS, SumEntry, Tier
from noisemon.store.stacks import Stacks
from noisemon.store.terms import StoredSums, Term
from noisemon.times import to_datetime

MOST_TERMS = 96
"""The most terms that are added at once, since each may hold a file open."""

SUM_FILE_PATTERN = "*/*.npys"
"""Matches the files of sums, from the folder of their store."""

_SPOOL = "spool"
"""The folder of sums that are needed only until the end of a transaction."""

_RANDOM_NAME_BYTES = 4
"""The random part of a file's name, which sets it apart from the file that it replaces."""


class SumFiles:
    """The writer of a store's files. Names of files are relative to the store's folder."""

    def __init__(self, stacks: Stacks) -> None:
        self.stacks = stacks
        self.db = stacks.db
        self._touched: set[str] = set()
        """The files that have been written or dropped since the last transaction ended."""
        self._delete_leftovers()

    def _delete_leftovers(self) -> None:
        """Files that the catalogue does not name are left from a crash."""
        named = set(self.db.column("select file from sums"))
        for path in self.stacks.folder.glob(SUM_FILE_PATTERN):
            if f"{path.parent.name}/{path.name}" not in named:
                path.unlink()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Change sums all or nothing. A commit deletes the old files, and a failure the new."""
        try:
            with self.db.writing():
                yield
                for folder in {Path(file).parent for file in self._touched}:
                    sync(self.stacks.folder / folder)
        finally:
            named = self.stacks.named_among(list(self._touched))
            for file in self._touched - named:
                (self.stacks.folder / file).unlink(missing_ok=True)
            self._touched.clear()

    def save(
        self,
        tier: Tier,
        span_ns: tuple[int, int],
        added: Iterable[Term],
        removed: Iterable[Term] = (),
    ) -> Sums:
        """Replace a stored sum, inside a transaction, and return it. An empty one is deleted."""
        start_ns, end_ns = span_ns
        label = "" if span_ns == TIMELESS else f"{to_datetime(start_ns):%Y%m%dT%H%M%S}-"
        file = self._new_file(tier, label)
        path = self.stacks.folder / file
        # The total is added to and taken from for years, so single precision would drift.
        dtype = np.float64 if tier == "total" else np.float32
        sums = self._write(path, added, removed, dtype)
        self.drop(tier, start_ns)
        if isinstance(sums, StoredSums):
            sync(path)
            entry = SumEntry(tier, start_ns, end_ns, file, path.stat().st_size, sums.checksum)
            self.db.run("insert into sums values (?, ?, ?, ?, ?, ?)", *entry)
        return sums

    def drop(self, tier: Tier, start_ns: int) -> None:
        """Take a sum, if it is there, out of the catalogue. Its file goes after the commit."""
        if entry := self.stacks.entry(tier, start_ns):
            self._touched.add(entry.file)
            self.db.run("delete from sums where tier = ? and start = ?", tier, start_ns)

    def spool(self, added: Iterable[Term], dtype: DTypeLike = np.float32) -> Sums:
        """The sum of the terms, in a file that lasts until the next transaction ends."""
        path = self.stacks.folder / self._new_file(_SPOOL)
        return self._write(path, added, (), dtype)

    def adopt(self, sums: Sums) -> Sums:
        """As `spool`, for a result that may have been `set_down` already, or be too small to."""
        if not isinstance(sums, StoredSums):
            sums = set_down(sums, self.stacks.folder)
        if isinstance(sums, StoredSums):
            self._touched.add(f"{_SPOOL}/{sums.path.name}")
        return sums

    def _new_file(self, folder: str, label: str = "") -> str:
        file = _new_name(self.stacks.folder, folder, label)
        self._touched.add(file)
        return file

    def _write(
        self, path: Path, added: Iterable[Term], removed: Iterable[Term], dtype: DTypeLike
    ) -> Sums:
        """Write `added` less `removed`. If nothing is left, no file is made."""
        plus = self._few_terms(added, dtype)
        minus = [term for term in removed if len(term)]
        if len(plus) == 1 and not minus:
            linked = _hard_link(plus[0], path, dtype)
            if linked is not None:
                return linked
        pair_ids = _left_with_data(plus, minus)
        if not len(pair_ids):
            return self.stacks.empty
        sheets = (_sum_sheet(plus, minus, ids, dtype) for ids in self.stacks.sheets(pair_ids))
        checksum = write_rows(path, len(pair_ids), (sheet.parts for sheet in sheets))
        return StoredSums.read(path, checksum)

    def _few_terms(self, terms: Iterable[Term], dtype: DTypeLike) -> list[Term]:
        """At most MOST_TERMS with the same sum. The earlier ones are added up in the spool."""
        remaining = (term for term in terms if len(term))
        few = list(islice(remaining, MOST_TERMS))
        while more := list(islice(remaining, MOST_TERMS - 1)):
            few = [Term.of(self.spool(few, dtype)), *more]
        return few


def set_down(sums: Sums, store: Path) -> Sums:
    """Put a large result in the spool of the store's folder. Any process may."""
    if sums.traces.nbytes < MAPPED_BYTES:
        return sums
    path = store / _new_name(store, _SPOOL)
    checksum = write_rows(path, len(sums), [sums.parts])
    return StoredSums.read(path, checksum)


def _new_name(store: Path, folder: str, label: str = "") -> str:
    (store / folder).mkdir(exist_ok=True)
    return f"{folder}/{label}{secrets.token_hex(_RANDOM_NAME_BYTES)}.npys"


def _hard_link(term: Term, path: Path, dtype: DTypeLike) -> StoredSums | None:
    """The term under a second name, if a file holds exactly what would be written for it."""
    sums = term.whole
    if not isinstance(sums, StoredSums) or sums.traces.dtype != dtype:
        return None
    try:
        os.link(sums.path, path)
    except OSError:
        return None  # Not every file system has hard links.
    return replace(sums, path=path)


def _sum_sheet(
    added: Sequence[Term], removed: Sequence[Term], sheet: Array, dtype: DTypeLike
) -> Sums:
    plus = [term.within(sheet) for term in added]
    minus = [term.within(sheet) for term in removed]
    return combine(plus, minus, dtype)


def _left_with_data(added: Sequence[Term], removed: Sequence[Term]) -> Array:
    """The ids of the pairs that `combine` will keep, which a file's headers must count first."""
    if not added:
        return np.empty(0, np.int64)
    highest_id = max(term.pair_ids[-1] for term in (*added, *removed))
    component_count = added[0].sums.slots.shape[1]
    slots = np.zeros((highest_id + 1, component_count), np.int64)
    for term in added:
        slots[term.pair_ids] += term.sums.slots[term.rows]
    for term in removed:
        slots[term.pair_ids] -= term.sums.slots[term.rows]
    return np.flatnonzero((slots > 0).any(axis=1))
