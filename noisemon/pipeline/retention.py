"""Delete old results, and old records of the archive that noisemon wrote itself."""

from collections.abc import Sequence
from typing import Any

from noisemon.store.conditions import col
from noisemon.store.project import OWN_ARCHIVE, Project
from noisemon.store.stacks import SEEN_SERIALS, Stacks
from noisemon.store.tables import Table
from noisemon.times import DAY


def expire_results(tables: Sequence[Table[Any]], project: Project, now_ns: int) -> None:
    """From those of the tables that expire, delete the rows older than `retention.result_days`."""
    before_ns = now_ns - project.settings.retention.result_days * DAY
    for table in tables:
        if table.expires and table.span:
            _, end_column = table.span
            project.table(table).where(col(end_column) < before_ns).delete()


def expire_archive(project: Project) -> None:
    """Delete the day files older than `retention.archive_days`, if that is set.

    Only files that ingest indexed are touched, and only once every profile is done with them.
    """
    kept_days = project.settings.retention.archive_days
    if not kept_days:
        return
    stores = [project.stacks(name) for name in project.settings.profiles]
    analysed_ns = project.results.through_ns
    if not analysed_ns:
        return
    before_ns = analysed_ns - kept_days * DAY
    for stacks in stores:
        for start_ns in _starts_of_open_work(project, stacks):
            # A slot also reads a little of the day before it.
            before_ns = min(before_ns, start_ns - DAY)
    holdings = project.streams.holdings
    for path in holdings.expired_paths(before_ns):
        # Records that came as miniSEED 3 are kept as well, in a tree of their own.
        for tree in (project.archive, project.archive / "mseed3"):
            (tree / path).unlink(missing_ok=True)
        holdings.forget(path)


def _starts_of_open_work(project: Project, stacks: Stacks) -> list[int]:
    """The starts of the arrivals that a profile has not seen, and of its first waiting slot."""
    seen_serial = stacks.db.recall(SEEN_SERIALS).get(OWN_ARCHIVE, 0)
    unseen, _ = project.streams.holdings.arrivals_since(seen_serial)
    starts_ns = [start_ns for start_ns, _ in unseen]
    first_waiting_ns = stacks.first_waiting_ns
    if first_waiting_ns is not None:
        starts_ns.append(first_waiting_ns)
    return starts_ns
