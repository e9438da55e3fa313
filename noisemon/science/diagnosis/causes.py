"""What can change a station's correlations."""

from enum import StrEnum


class Cause(StrEnum):
    """The causes that compete, by the names that the table of diagnoses gives them."""

    HEALTHY = "healthy"
    SOURCES = "sources"
    """The noise comes from elsewhere than it did."""
    LOCAL_NOISE = "local_noise"
    MEDIUM = "medium"
    """The waves have become faster or slower."""
    CLOCK = "clock"
    POLARITY = "polarity"
    GAIN = "gain"
    RESPONSE = "response"
    """Another sensor, with another corner period."""
    OBLIQUE = "oblique"
    """The vertical channel records along a slanting axis."""
    POSITION = "position"
    EXCHANGE = "exchange"
    """Two stations' records arrive under each other's names."""
    UNEXPLAINED = "unexplained"

    @property
    def is_fault(self) -> bool:
        """Whether it is something wrong with a station."""
        return self not in _HARMLESS

    @property
    def keeps_out(self) -> bool:
        """Whether it spoils the station's correlations in a way that cannot be corrected."""
        return self in _BEYOND_CORRECTION


_HARMLESS = frozenset({Cause.HEALTHY, Cause.SOURCES, Cause.LOCAL_NOISE, Cause.MEDIUM})

_BEYOND_CORRECTION = frozenset(
    {Cause.RESPONSE, Cause.OBLIQUE, Cause.POSITION, Cause.EXCHANGE, Cause.UNEXPLAINED}
)
