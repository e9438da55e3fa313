"""The offsets that known faults of a clock give, and the findings that name them."""

from collections.abc import Sequence

from noisemon.alerts.grouping import gathered
from noisemon.alerts.lifecycle import Finding
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, MINUTE, SECOND, describe_duration, floor_to, iso

_WEEK_NS = 7 * DAY

ROLLOVER_NS = 1024 * _WEEK_NS
"""GPS broadcasts the week in ten bits, so an old receiver's date may be off by 19.6 years."""

ZONE_STEP_NS = 30 * MINUTE
"""Nearly all time zones differ from UTC by a multiple of this."""

WIDEST_ZONE_NS = 14 * HOUR
"""No time zone is further from UTC."""

_ZONE_LATENCY_NS = 5 * MINUTE
"""A record is stamped at its start and arrives after its end, so an offset that is measured from
its arrival may fall this much short of a time zone's."""


def is_rollover(offset_ns: int) -> bool:
    """Whether the offset is within a week of one or more GPS week rollovers."""
    rollovers_ns = _whole_rollovers_ns(offset_ns)
    return rollovers_ns != 0 and abs(offset_ns - rollovers_ns) < _WEEK_NS


def _whole_rollovers_ns(offset_ns: int) -> int:
    return round(offset_ns / ROLLOVER_NS) * ROLLOVER_NS


def _is_time_zone(offset_ns: int) -> bool:
    """Whether the offset is a little short of whole half-hours, and of about a zone's size."""
    shortfall_ns = -offset_ns % ZONE_STEP_NS
    return abs(offset_ns) < WIDEST_ZONE_NS + HOUR and shortfall_ns < _ZONE_LATENCY_NS


def wild_finding(station: str, onset_ns: int, stamp_ns: int, true_ns: int, what: str) -> Finding:
    """For data that bear `stamp_ns`, but were recorded near `true_ns`. `what` names those data."""
    offset_ns = stamp_ns - true_ns
    cause = ""
    if is_rollover(offset_ns):
        offset_ns = _whole_rollovers_ns(offset_ns)
        cause = f" That is {abs(offset_ns) // _WEEK_NS} weeks: a GPS week rollover."
    elif _is_time_zone(offset_ns):
        cause = " That is the size of a time-zone offset."
    offset_s = offset_ns / SECOND
    sense = "ahead" if offset_s > 0 else "in the past"
    stamp = iso(floor_to(stamp_ns, SECOND))
    message = (
        f"Since {iso(floor_to(onset_ns, SECOND))}, {what} are stamped "
        f"{describe_duration(abs(offset_s))} {sense}, as at {stamp}.{cause} "
        "The records are kept under their stamps."
    )
    return Finding(
        kind="timestamp",
        station=station,
        onset_ns=onset_ns,
        value=offset_s,
        message=message,
        evidence={"stamp": stamp},
    )


def gathered_wild(project: Project, findings: Sequence[Finding]) -> list[Finding]:
    """The findings, or one in their place if they concern many stations."""
    what = "stamp their records with wild dates"
    return gathered(findings, project.settings.alerts.group_size, "many", what)
