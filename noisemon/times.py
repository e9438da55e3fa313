"""Time as integer nanoseconds since 1970, UTC.

Integers keep every stamp exact, which seconds in a float would not: those resolve only a quarter
of a microsecond at today's dates. As in POSIX time, every day has 86,400 seconds.
"""

from datetime import UTC, datetime, timedelta

from noisemon.errors import InputError

# Lengths of time in seconds, for settings, rates and messages.
MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86_400
HOURS_PER_DAY = 24

# The same lengths in nanoseconds, for arithmetic on times.
MICROSECOND = 1000
SECOND = 1_000_000_000
MINUTE = MINUTE_S * SECOND
HOUR = HOUR_S * SECOND
DAY = DAY_S * SECOND

# The ends of a span that is open, in 1823 and 2116. They lie half-way to the limits of a 64-bit
# integer, so that numpy and SQLite can add a length of time to them without overflow.
EARLIEST = -(2**62)
LATEST = 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)

_JULIAN_YEAR_S = 365.25 * DAY_S
_UNITS_S = {"years": _JULIAN_YEAR_S, "days": DAY_S, "h": HOUR_S, "min": MINUTE_S}


def ns(seconds: float) -> int:
    """A length of time, or a time since 1970, to the nearest nanosecond."""
    return round(seconds * SECOND)


def floor_to(time_ns: int, step_ns: int) -> int:
    """The latest multiple of the step that is not after the time, such as the start of its hour."""
    return time_ns // step_ns * step_ns


def ceil_to(time_ns: int, step_ns: int) -> int:
    """The earliest multiple of the step that is not before the time."""
    return -floor_to(-time_ns, step_ns)


def from_datetime(moment: datetime) -> int:
    """The time in nanoseconds. A moment without a zone is taken to be UTC."""
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC)
    microseconds = (moment - _EPOCH) // timedelta(microseconds=1)
    return microseconds * MICROSECOND


def to_datetime(time_ns: int) -> datetime:
    """The moment in UTC, rounded down to the microsecond, which is the finest that it holds."""
    # A timedelta refuses numpy's integers.
    microseconds = int(time_ns) // MICROSECOND
    return _EPOCH + timedelta(microseconds=microseconds)


def parse_time(text: str) -> int:
    """Read ISO 8601. Dates before EARLIEST or after LATEST are clipped to them."""
    try:
        moment = datetime.fromisoformat(text.strip())
    except ValueError:
        raise InputError(f"{text!r} is not an ISO 8601 time like 2015-10-05T06:00:00Z") from None
    time_ns = from_datetime(moment)
    return min(max(time_ns, EARLIEST), LATEST)


def iso(time_ns: int) -> str:
    """ISO 8601, like 2015-10-05T06:00:00Z, with microseconds only if there are any."""
    return to_datetime(time_ns).isoformat().replace("+00:00", "Z")


def describe_duration(seconds: float) -> str:
    """A length of time in the largest unit of which it holds two: "90 min", but "3 h"."""
    for unit, unit_s in _UNITS_S.items():
        if abs(seconds) >= 2 * unit_s:
            return f"{seconds / unit_s:.3g} {unit}"
    return f"{seconds:.3g} s"
