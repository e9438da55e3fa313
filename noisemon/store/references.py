"""Keep the reference stack, which covers a fixed number of days from each pair's first."""

import json
from collections.abc import Iterator

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.stack import Sums
from noisemon.store.catalogue import Catalogue
from noisemon.store.stack_catalogue import TIMELESS
from noisemon.store.stacks import Stacks
from noisemon.store.sum_files import SumFiles
from noisemon.store.terms import Term


def update_reference(
    files: SumFiles, day_ns: int, length_ns: int, before: Sums, after: Sums
) -> None:
    """Follow a change of one day's sum from `before` to `after`, inside a transaction.

    If the day is earlier than a pair's first, that pair's reference moves back to begin with it.
    """
    stacks = files.stacks
    end_ns = day_ns + length_ns
    moved_ids = _begin_references(stacks.db, after.pair_ids, day_ns, end_ns)
    sql = "select id from links where reference_start <= ? and ? < reference_end"
    covering_ids = np.array(stacks.db.column(sql, day_ns, day_ns), np.int64)
    settled_ids = np.setdiff1d(covering_ids, moved_ids)

    reference = stacks.reference()
    added = [Term.of(after, settled_ids)]
    removed = [Term.of(before, settled_ids)]
    if len(moved_ids):
        # A reference that has moved is added up anew from its days.
        added += [Term.of(day.sums, moved_ids) for day in stacks.pieces("day", day_ns, end_ns)]
        removed.append(Term.of(reference, moved_ids))
    if any(len(term) for term in added + removed):
        files.save("reference", TIMELESS, [Term.of(reference), *added], removed)


def _begin_references(db: Catalogue, pair_ids: Array, start_ns: int, end_ns: int) -> Array:
    """Give this span to those of the pairs that have no reference, or a later one.

    Returns the ids of those that had a later one.
    """
    sql = "select id, reference_start is null from links where coalesce(reference_start > ?, 1)"
    ids, had_none = np.array(db.tuples(sql, start_ns), np.int64).reshape(-1, 2).T
    begins_here = np.isin(ids, pair_ids)
    db.run_many(
        "update links set reference_start = ?, reference_end = ? where id = ?",
        [(start_ns, end_ns, pair_id) for pair_id in ids[begins_here].tolist()],
    )
    return np.asarray(ids[begins_here & (had_none == 0)])


def reference_terms(stacks: Stacks) -> Iterator[Term]:
    """The terms from which the reference can be added up anew."""
    spans = stacks.db.tuples(
        "select reference_start, reference_end, json_group_array(id) from links"
        " where reference_start is not null group by 1, 2"
    )
    for start_ns, end_ns, pair_ids in spans:
        for terms in stacks.terms(start_ns, end_ns, json.loads(pair_ids)):
            yield from terms
