"""The times at which UTC has had a leap second, or may have one.

Times in noisemon count no leap seconds, as in POSIX. A clock that misses one stamps its samples
1 s late from the midnight that follows the inserted second.
"""

from datetime import UTC, datetime

from noisemon.times import from_datetime, to_datetime

_JANUARY = 1
_JULY = 7

_YEARS_BY_MONTH = {
    _JANUARY: (1973, 1974, 1975, 1976, 1977, 1978, 1979, 1980, 1988, 1990, 1991, 1996, 1999, 2006,
               2009, 2017),
    _JULY: (1972, 1981, 1982, 1983, 1985, 1992, 1993, 1994, 1997, 2012, 2015),
}  # fmt: skip
"""The years in which a leap second came just before the first of the month. They are those of the
file `leapseconds` in the IANA time zone database, which not every system has."""

KNOWN_UNTIL_NS = from_datetime(datetime(2027, 6, 28, tzinfo=UTC))
"""The expiry of the edition of that file that was used. Later leap seconds cannot be ruled out."""


def leap_second_near(time_ns: int, within_ns: int) -> int | None:
    """The nearest midnight that follows a leap second, if one is within `within_ns` of the time.

    All are in nanoseconds. After `KNOWN_UNTIL_NS`, every end of June or December counts.
    """
    first_year = to_datetime(time_ns - within_ns).year
    last_year = to_datetime(time_ns + within_ns).year
    near_ns = []
    for year in range(first_year, last_year + 1):
        for month, leap_years in _YEARS_BY_MONTH.items():
            midnight_ns = from_datetime(datetime(year, month, 1, tzinfo=UTC))
            is_possible = year in leap_years or midnight_ns > KNOWN_UNTIL_NS
            if is_possible and abs(midnight_ns - time_ns) <= within_ns:
                near_ns.append(midnight_ns)
    return min(near_ns, key=lambda midnight_ns: abs(midnight_ns - time_ns), default=None)
