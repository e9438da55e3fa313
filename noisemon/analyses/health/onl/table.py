"""The daily change of ONL over signal at each station."""

from typing import NamedTuple

from noisemon.store.tables import Table, Time


class OnlChange(NamedTuple):
    """One station, in a stack of one day or, with long slots, of several."""

    station: str
    start: Time
    end: Time
    change_db: float
    """Positive where the station records less of what its neighbours record than it did."""
    sigma_db: float
    """The median of its pairs' scatter from day to day."""
    pairs: int
    """How many pairs it is judged from."""


ONL_CHANGES = Table(
    "onl_changes",
    "The change of ONL over signal in each station's nearest pairs, beyond that of the network.",
    OnlChange,
    key=("station", "end"),
    span=("start", "end"),
    expires=True,
)
