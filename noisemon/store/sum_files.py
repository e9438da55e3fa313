"""Write a store's sums, a sheet of pairs at a time, so that none is ever held whole."""

import json
import os
import secrets
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path

import numpy as np
from numpy.typing import DTypeLike

from noisemon.science.arrays import Array
from noisemon.science.stack import Sums, combine
from noisemon.store.arrays import MAPPED_BYTES, sync, write_rows
from noisemon.store.stacks import Stacks, Tier
from noisemon.store.terms import StoredSums, Term
from noisemon.times import to_datetime

MOST_TERMS = 96
"""Each term of a sum may hold a file open."""
_SPOOL = "spool"


class SumFiles:
    """Files that the catalogue does not name are left from a crash, and are removed."""

    def __init__(self, stacks: Stacks) -> None:
        self.stacks, self.db = stacks, stacks.db
        self._touched: set[str] = set()
        named = {file for (file,) in self.db.tuples("select file from sums")}
        for path in stacks.folder.glob("*/*.npys"):
            if f"{path.parent.name}/{path.name}" not in named:
                path.unlink()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """However it ends, those of the files touched that the catalogue does not name go."""
        try:
            with self.db.writing():
                yield
                for tier in {file.split("/")[0] for file in self._touched}:
                    sync(self.stacks.folder / tier)
        finally:
            sql = "select file from sums where file in (select value from json_each(?))"
            named = {file for (file,) in self.db.tuples(sql, json.dumps(list(self._touched)))}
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
        label = f"{to_datetime(start_ns):%Y%m%dT%H%M%S}-" if end_ns else ""
        file = self._new_file(tier, label)
        path = self.stacks.folder / file
        sums = self._write(path, added, removed, np.float64 if tier == "total" else np.float32)
        self.drop(tier, start_ns)
        if isinstance(sums, StoredSums):
            sync(path)
            row = tier, start_ns, end_ns, file, path.stat().st_size, sums.checksum
            self.db.run("insert into sums values (?, ?, ?, ?, ?, ?)", *row)
        return sums

    def drop(self, tier: Tier, start_ns: int) -> None:
        where, key = "where tier = ? and start = ?", (tier, start_ns)
        self._touched.update(f for (f,) in self.db.tuples(f"select file from sums {where}", *key))
        self.db.run(f"delete from sums {where}", *key)

    def spool(self, added: Iterable[Term], dtype: DTypeLike = np.float32) -> Sums:
        """A sum in a file that lasts until the next transaction ends."""
        return self._write(self.stacks.folder / self._new_file(_SPOOL), added, (), dtype)

    def adopt(self, sums: Sums) -> Sums:
        """As `spool`, for a result that may have been `set_down` already."""
        if not isinstance(sums, StoredSums):
            sums = set_down(sums, self.stacks.folder)
        if isinstance(sums, StoredSums):
            self._touched.add(f"{_SPOOL}/{sums.path.name}")
        return sums

    def _new_file(self, folder: str, label: str = "") -> str:
        self._touched.add(file := _new_name(self.stacks.folder, folder, label))
        return file

    def _write(
        self, path: Path, added: Iterable[Term], removed: Iterable[Term], dtype: DTypeLike
    ) -> Sums:
        terms = filter(len, added)
        plus, minus = list(islice(terms, MOST_TERMS)), list(filter(len, removed))
        while more := list(islice(terms, MOST_TERMS - 1)):
            plus = [Term.of(self.spool(plus, dtype)), *more]
        same = plus[0].whole if len(plus) == 1 and not minus else None
        if isinstance(same, StoredSums) and same.traces.dtype == dtype:
            with suppress(OSError):  # not every file system has hard links
                os.link(same.path, path)
                return replace(same, path=path)
        if not len(ids := _left_with_data(plus, minus)):
            return self.stacks.empty
        sheets = (
            combine([term.within(own) for term in plus], [t.within(own) for t in minus], dtype)
            for own in self.stacks.sheets(ids)
        )
        return StoredSums.read(path, write_rows(path, len(ids), (sheet.parts for sheet in sheets)))


def set_down(sums: Sums, store: Path) -> Sums:
    """Put a large result in the spool of the store's folder. Any process may."""
    if sums.traces.nbytes < MAPPED_BYTES:
        return sums
    path = store / _new_name(store, _SPOOL)
    return StoredSums.read(path, write_rows(path, len(sums), [sums.parts]))


def _new_name(store: Path, folder: str, label: str = "") -> str:
    (store / folder).mkdir(exist_ok=True)
    return f"{folder}/{label}{secrets.token_hex(4)}.npys"


def _left_with_data(added: Sequence[Term], removed: Sequence[Term]) -> Array:
    """The ids of the pairs that `combine` will keep."""
    if not added:
        return np.empty(0, np.int64)
    highest = max(term.pair_ids[-1] for term in (*added, *removed))
    slots = np.zeros((highest + 1, added[0].sums.slots.shape[1]), np.int64)
    for sign, terms in ((1, added), (-1, removed)):
        for term in terms:
            slots[term.pair_ids] += sign * term.sums.slots[term.rows]
    return np.flatnonzero((slots > 0).any(axis=1))
