"""Time as integer nanoseconds since 1970, UTC."""

from datetime import UTC, datetime, timedelta

from noisemon.errors import InputError

# Lengths of time in seconds, for settings, rates and messages.
MINUTE_S = 60
HOUR_S = 3600
DAY_S = 86_400
HOURS_PER_DAY = 24

# The same lengths in nanoseconds, for arithmetic on times.
SECOND = 1_000_000_000
MINUTE = 60 * SECOND
HOUR = 60 * MINUTE
DAY = 24 * HOUR
EARLIEST = -(2**62)
LATEST = 2**62

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def ns(seconds: float) -> int:
    return round(seconds * SECOND)


def floor_to(time_ns: int, step_ns: int) -> int:
    return time_ns // step_ns * step_ns


def from_datetime(moment: datetime) -> int:
    """A moment without a zone is taken to be UTC."""
    aware = moment if moment.tzinfo else moment.replace(tzinfo=UTC)
    return (aware - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time_ns: int) -> datetime:
    return _EPOCH + timedelta(microseconds=int(time_ns) // 1000)


def parse_time(text: str) -> int:
    """Read ISO 8601. Dates beyond the range of the nanosecond count are clipped to it."""
    try:
        return min(max(from_datetime(datetime.fromisoformat(text.strip())), EARLIEST), LATEST)
    except ValueError:
        raise InputError(f"{text!r} is not an ISO 8601 time like 2015-10-05T06:00:00Z") from None


def iso(time_ns: int) -> str:
    return to_datetime(time_ns).isoformat().replace("+00:00", "Z")


def describe_duration(seconds: float) -> str:
    """A length of time in the unit that a person would choose."""
    for unit, size in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if abs(seconds) >= 2 * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds:.3g} s"
