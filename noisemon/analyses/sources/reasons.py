"""Why parts of a job had to be skipped, so that a job without any result can say so."""

from collections.abc import Iterator
from contextlib import contextmanager

from noisemon.errors import NotEnoughDataError


class Reasons:
    """A job works through profiles, waves and bands. One that lacks data must not stop the rest."""

    def __init__(self) -> None:
        self._first: str | None = None

    def note(self, reason: str | None) -> None:
        """Note why a part has no result. Only the first reason is ever reported."""
        if self._first is None:
            self._first = reason

    @contextmanager
    def noted(self) -> Iterator[None]:
        """Skip the rest of the block if it lacks data, and note why."""
        try:
            yield
        except NotEnoughDataError as error:
            self.note(str(error))

    def raise_first(self) -> None:
        """Make the first reason the job's own, if any part was skipped."""
        if self._first is not None:
            raise NotEnoughDataError(self._first)
