"""Which files of an archive that is only read have been indexed, and in what state."""

from collections.abc import Iterable
from typing import NamedTuple

from noisemon.store.holdings import Held, Holdings


class FileStatus(NamedTuple):
    """A file is taken to be unchanged for as long as these are."""

    size_bytes: int
    modified_ns: int


class ScannedFiles:
    """Keeps the list of scanned files in step with the index. Paths are relative."""

    def __init__(self, holdings: Holdings) -> None:
        self.holdings = holdings
        self.db = holdings.db

    def statuses(self) -> dict[str, FileStatus]:
        """Each file's status when it was last scanned."""
        rows = self.db.tuples("select path, size, modified from files")
        return {path: FileStatus(size_bytes, modified_ns) for path, size_bytes, modified_ns in rows}

    def replace(
        self, path: str, status: FileStatus, held: Iterable[Held], problem: str | None
    ) -> None:
        """Index a file anew, inside a transaction. `problem` says why it could not be read."""
        self.holdings.forget(path)
        self.holdings.add(held)
        self.db.run("insert or replace into files values (?, ?, ?, ?)", path, *status, problem)

    def forget(self, paths: Iterable[str]) -> None:
        """Drop files that have left the archive."""
        with self.db.writing():
            for path in paths:
                self.holdings.forget(path)
                self.db.run("delete from files where path = ?", path)
