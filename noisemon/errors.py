"""The exceptions that noisemon raises on purpose.

Their messages are written for users, and are shown without a traceback. Any other exception is a
fault of the system or a bug.
"""


class NoisemonError(Exception):
    """Something failed for a reason that the message gives. Exit status 1."""


class InputError(NoisemonError):
    """A setting, argument or file is unusable. Exit status 2."""


class NotEnoughDataError(NoisemonError):
    """The data cannot support an estimate yet; the message says what is missing."""
