"""The two ways in which a SeedLink connection ends."""

from noisemon.errors import NoisemonError


class LinkError(NoisemonError):
    """The connection failed or was lost."""


class EndOfData(Exception):
    """The server has sent all that was asked for."""
