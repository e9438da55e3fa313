"""What the diagnosis asks of the world outside: the data, and a place for its days."""

from typing import NamedTuple, Protocol

from noisemon.science.arrays import Array
from noisemon.science.diagnosis.alignment import Days, Stack


class FarError(NamedTuple):
    """A clock error that was found in the records themselves."""

    error_s: float
    sigma_s: float


class Recordings(Protocol):
    """The data of the network's pairs and stations. `rows` always ascend."""

    def correlations(self, tick: int, rows: Array, error_s: Array) -> tuple[Stack, Array]:
        """A tick's (rows, lags) ZZ correlations, and the (rows,) shift already taken out of each.

        `error_s` is each station's believed clock error. Where it carries a pair's waves beyond
        the lags, the pair is correlated again from its records. Otherwise nothing is taken out.
        """

    def levels_db(self, tick: int) -> Array:
        """The (stations, bands) power of the verticals; NaN where there is none."""

    def search_far(
        self, station: int, rows: Array, clean: Array, since_tick: int, error_s: Array
    ) -> FarError | None:
        """Look for the station's waves at any shift, given its pairs' denoised references."""


class DayStore(Protocol):
    """Keeps each pair's sum of each day."""

    def load(self, rows: Array) -> Days:
        """All days that any of the pairs has."""

    def save(self, rows: Array, days: Days, in_reference: Array) -> None:
        """Store the days in place of those that are there. `in_reference` is (rows,)."""

    def prune(self, before_day: int) -> None:
        """Drop the older days, except those that are part of a reference."""

    def forget(self, rows: Array) -> None:
        """Drop all days of the pairs."""
