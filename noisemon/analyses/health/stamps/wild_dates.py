"""The `timestamp` rules for wild dates in an archive, raised for when they were recorded."""

import time
from dataclasses import dataclass
from typing import NamedTuple

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.channels import CHANNEL_HOURS
from noisemon.analyses.health.stamps.offsets import gathered_wild, wild_finding
from noisemon.analyses.health.stamps.strays import Stray, find_strays
from noisemon.analyses.health.stamps.wild_records import watch_wild_records, wild_stations
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY_S, HOUR, SECOND, describe_duration

_DATED_RULE = "strays"
_UNDATED_RULE = "undated_strays"

_SETTLE_S = DAY_S
"""A clock that goes wild several times in a day keeps one alert."""

_UNDATED_CLEAR_AFTER_S = DAY_S
"""An undated stray is found only once, so its alert stays this long for someone to see it."""

_MIN_HOLE_SHARE = 0.5
"""A hole fits a stray if an hour lacks this share of what the stray could have taken from it.

A hole across the end of an hour leaves at least half of itself on one side.
"""

_UNDATED = -1
"""Stands for the onset of a stray that was reported without data time having led to it."""


@dataclass(frozen=True)
class _Search:
    serials: dict[str, int]
    """The serial of each archive's index. It rises whenever data arrive."""
    found: list[Stray]


LAST_SEARCH = State[_Search | None]("strays", _Search | None, None)
"""The strays that were last found, which hold until an archive gains data."""

ONSETS = State[dict[str, int]]("strays_dated", dict[str, int], {})
"""By its `_key`, the onset of each stray that has been reported."""


class _Gap(NamedTuple):
    end: int
    gap_s: float


def watch_strays(project: Project, now_ns: int) -> None:
    """Raise each stray while data time passes through the time when it was recorded.

    Where only a hole in the station's data can tell that time, the first to fit is taken.
    """
    db = project.results.db
    onsets_ns = db.recall(ONSETS)
    step_ns = max(project.stacks().slot_ns, HOUR)
    findings = []
    for stray in _strays(project):
        onset_ns = onsets_ns.get(_key(stray)) or stray.recorded_ns
        if not onset_ns:
            onset_ns = _start_of_hole(project, stray, now_ns - step_ns, now_ns)
        length_ns = stray.end_ns - stray.start_ns
        if onset_ns and onset_ns < now_ns <= onset_ns + length_ns + step_ns:
            findings.append(_finding(stray, onset_ns))
            onsets_ns[_key(stray)] = onset_ns
    if findings:
        db.remember(ONSETS, onsets_ns)
    findings = gathered_wild(project, findings)
    update_alerts(project, _DATED_RULE, now_ns, findings, settle_s=_SETTLE_S)


def report_undated(project: Project, now_ns: int) -> None:
    """Raise what data time has not led to, so that no wild date goes unreported."""
    db = project.results.db
    watch_wild_records(project, time.time_ns())
    # Data time has yet to come to a stray that was recorded later than now.
    due = [
        stray
        for stray in _strays(project)
        if stray.recorded_ns is None or stray.recorded_ns < now_ns
    ]
    with db.writing():
        onsets_ns = db.recall(ONSETS)
        unreported = [stray for stray in due if _key(stray) not in onsets_ns]
        db.remember(ONSETS, onsets_ns | {_key(stray): _UNDATED for stray in unreported})
        findings = [_finding(stray, stray.recorded_ns or now_ns) for stray in unreported]
        findings = gathered_wild(project, findings)
        update_alerts(
            project, _UNDATED_RULE, now_ns, findings, clear_after_s=_UNDATED_CLEAR_AFTER_S
        )


def _key(stray: Stray) -> str:
    return f"{stray.station} {stray.start_ns}"


def _strays(project: Project) -> list[Stray]:
    """Those of stations whose wild records ingest has not counted, and so reported, already."""
    db = project.results.db
    serials = {name: holdings.serial for name, holdings in project.holdings.items()}
    search = db.recall(LAST_SEARCH)
    if search is not None and search.serials == serials:
        return search.found
    counted = wild_stations(project)
    strays = []
    for holdings in project.holdings.values():
        strays += [each for each in find_strays(project, holdings) if each.station not in counted]
    db.remember(LAST_SEARCH, _Search(serials, strays))
    return strays


def _start_of_hole(project: Project, stray: Stray, start_ns: int, end_ns: int) -> int | None:
    """Of the first hole in the station's data, within the span, that the stray may have left."""
    least_gap_s = _MIN_HOLE_SHARE * min(stray.end_ns - stray.start_ns, HOUR) / SECOND
    hours = project.table(CHANNEL_HOURS).where(col("end") > start_ns, col("end") <= end_ns)
    gappy = hours.where(col("gap_s") >= least_gap_s, station=stray.station)
    found = gappy.order_by("start").limit(1).parts(_Gap)
    if not found:
        return None
    # The gap is taken to lie at the end of its hour.
    return found[0].end - round(found[0].gap_s) * SECOND


def _finding(stray: Stray, onset_ns: int) -> Finding:
    length = describe_duration((stray.end_ns - stray.start_ns) / SECOND)
    return wild_finding(
        stray.station,
        onset_ns=onset_ns,
        stamp_ns=stray.start_ns,
        true_ns=onset_ns,
        what=f"data of {stray.station} that span {length}",
    )
