"""Delete old results, and old records of the archive that noisemon wrote itself."""

from collections.abc import Sequence
from typing import Any

from noisemon.store.project import Project
from noisemon.store.tables import Table
from noisemon.times import DAY


def expire_results(tables: Sequence[Table[Any]], project: Project, now_ns: int) -> None:
    before_ns = now_ns - project.settings.retention.result_days * DAY
    for table in tables:
        if table.expires and table.span:
            table.delete(project.results.db, f'"{table.span[1]}" < ?', before_ns)


def expire_archive(project: Project) -> None:
    """Only files that ingest indexed are touched, and only once every profile is done with them."""
    days, holdings = project.settings.retention.archive_days, project.streams.holdings
    stores = [project.stacks(name) for name in project.settings.profiles] if days else []
    analysed_ns = project.results.through_ns if days else None
    if not (days and analysed_ns):
        return
    before_ns = analysed_ns - days * DAY
    for stacks in stores:
        unseen, _ = holdings.arrivals_since(stacks.db.recall("serials", {}).get("own", 0))
        waiting = [*unseen, *stacks.db.tuples("select min(start) from todo")]
        before_ns = min([before_ns, *(row[0] - DAY for row in waiting if row[0] is not None)])
    sql = "select path from spans where day < ? group by path having max(end) <= ?"
    for (path,) in holdings.db.tuples(sql, before_ns, before_ns - DAY):
        for tree in (project.archive, project.archive / "mseed3"):
            (tree / path).unlink(missing_ok=True)
        holdings.forget(path)
