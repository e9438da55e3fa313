"""The `timestamp` rule for a clock that has stepped by a time-zone offset.

Such a step is a gap or an overlap of whole half-hours, but so is an outage or a repeated file.
After a true step, the station stops correlating with its neighbours. It may also do so after an
outage in which it was moved or rewired, so a gap must pass a second test: with the step taken
out of the stamps, the signal is back.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from enum import Enum, auto

from noisemon.alerts.lifecycle import Finding, firing_stations, open_alerts, update_alerts
from noisemon.analyses.health.stamps.offsets import ZONE_STEP_NS
from noisemon.analyses.health.stamps.signal_score import signal_score
from noisemon.analyses.health.stamps.steps import Step, find_steps
from noisemon.store.project import Project
from noisemon.store.state import State
from noisemon.times import DAY, HOUR, HOUR_S, SECOND, floor_to, iso

_RULE = "time_zones"

_CATCH_UP_NS = 2 * DAY
"""A run goes back no further than this, which bounds its cost after a gap in data time."""

_STACK_LENGTHS_NS = (3 * HOUR, 6 * HOUR, 12 * HOUR, DAY, 2 * DAY)
"""The stacks that are tried. A short one gives its verdict sooner, but needs a stronger signal."""

_PATIENCE_NS = _STACK_LENGTHS_NS[-1] + DAY
"""A step that has had no verdict by a day after the longest stack is forgotten."""

_CLEAR_SCORE = 7
"""The score that a stack needs before the step. The lost share of it is then two sigmas of chance,
and the kept share is three and a half."""

_KEPT_SHARE = 0.5
_LOST_SHARE = 0.3
"""Above the first share of its score before the step, a station still has its signal, and below
the second it has lost it. In between there is no verdict, so that an alert does not flicker."""


class _Signal(Enum):
    """What has become of a station's signal since a step."""

    KEPT = auto()
    LOST = auto()
    UNKNOWN = auto()


@dataclass(frozen=True)
class ScoredStep(Step):
    """A step before which a stack showed the station's signal clearly."""

    length: int
    """Of the shortest such stack, in nanoseconds."""
    score_before: float


JUDGED_THROUGH = State[int | None]("zones_judged", int | None, None)
"""The end of the last hour that was searched for steps."""

SUSPECTS = State[dict[str, Step]]("zone_suspects", dict[str, ScoredStep | Step], {})
"""By station, the steps that wait for a verdict."""


def watch_time_zones(project: Project, now_ns: int) -> None:
    """Look for new steps, and judge those that are suspected or have an alert."""
    db = project.results.db
    # A station that is under suspicion already keeps its first step.
    suspects = _new_steps(project, now_ns) | db.recall(SUSPECTS)
    alerts = open_alerts(project, _RULE)
    alerted = {alert.station: ScoredStep(**alert.evidence) for alert in alerts if alert.station}
    if suspects or alerted:
        findings, waiting = _judge(project, suspects, alerted, now_ns)
        db.remember(SUSPECTS, waiting)
        update_alerts(project, _RULE, now_ns, findings)


def _new_steps(project: Project, now_ns: int) -> dict[str, Step]:
    db = project.results.db
    end_ns = floor_to(now_ns, HOUR)
    judged_ns = db.recall(JUDGED_THROUGH)
    if judged_ns is None:
        judged_ns = end_ns - HOUR
    db.remember(JUDGED_THROUGH, end_ns)
    return find_steps(project, max(judged_ns, end_ns - _CATCH_UP_NS), end_ns)


def _judge(
    project: Project, suspects: Mapping[str, Step], alerted: Mapping[str, ScoredStep], now_ns: int
) -> tuple[list[Finding], dict[str, Step]]:
    """The findings, and the suspects that still wait. An alert stays until the signal is back."""
    explained = firing_stations(project, "timestamp", "dead_channel")
    findings = []
    waiting = {}
    for station, step in {**suspects, **alerted}.items():
        if station in alerted:
            if _signal_since(project, station, step, now_ns) is not _Signal.KEPT:
                findings.append(_finding(station, step))
        elif station not in explained and not _has_clock_alert(project, station, step):
            step = _scored(project, station, step, now_ns)
            is_clock_step = _is_clock_step(project, station, step, now_ns)
            if is_clock_step:
                findings.append(_finding(station, step))
            elif is_clock_step is None and now_ns - step.after < _PATIENCE_NS:
                waiting[station] = step
    return findings, waiting


def _has_clock_alert(project: Project, station: str, step: Step) -> bool:
    """Whether the clock job has already found an error that is this step, to the half-hour."""
    for alert in open_alerts(project):
        if alert.kind == "clock_error" and alert.station == station and alert.value is not None:
            return abs(alert.value - step.offset_s) * SECOND < ZONE_STEP_NS / 2
    return False


def _scored(project: Project, station: str, step: Step, now_ns: int) -> Step:
    """The step with the shortest stack that was clear before it, once as long has passed since."""
    if isinstance(step, ScoredStep):
        return step
    for length_ns in _STACK_LENGTHS_NS:
        if step.after + length_ns > now_ns:
            break
        score = _score(project, station, step, length_ns, end_ns=step.before)
        if score >= _CLEAR_SCORE:
            return ScoredStep(**asdict(step), length=length_ns, score_before=round(score, 1))
    return step


def _is_clock_step(project: Project, station: str, step: Step, now_ns: int) -> bool | None:
    """Whether the clock made the step, or None while the correlations cannot tell."""
    as_stamped = _signal_since(project, station, step, now_ns)
    if as_stamped is _Signal.UNKNOWN:
        return None
    if as_stamped is _Signal.KEPT:
        return False
    # No outage leaves an overlap.
    if step.offset_s < 0:
        return True
    restamped = _signal_since(project, station, step, now_ns, error_ns=step.offset_s * SECOND)
    return None if restamped is _Signal.UNKNOWN else restamped is _Signal.KEPT


def _signal_since(
    project: Project, station: str, step: Step, now_ns: int, error_ns: int = 0
) -> _Signal:
    """What the newest stack says, once `error_ns` is taken out of the station's stamps.

    Without data its score is NaN, which passes neither test.
    """
    if not isinstance(step, ScoredStep):
        return _Signal.UNKNOWN
    share = _score(project, station, step, step.length, now_ns, error_ns) / step.score_before
    if share > _KEPT_SHARE:
        return _Signal.KEPT
    if share < _LOST_SHARE:
        return _Signal.LOST
    return _Signal.UNKNOWN


def _score(
    project: Project, station: str, step: Step, length_ns: int, end_ns: int, error_ns: int = 0
) -> float:
    # The reference ends where the stack before the step begins. Shared noise would match itself.
    reference_end_ns = step.before - length_ns
    return signal_score(project, station, end_ns, length_ns, reference_end_ns, error_ns)


def _finding(station: str, step: Step) -> Finding:
    # A step back overlaps hours that were recorded before it, so it came that much later.
    onset_ns = step.before - min(step.offset_s, 0) * SECOND
    sense = "ahead" if step.offset_s > 0 else "back"
    message = (
        f"The stamps of {station} stepped {sense} by {abs(step.offset_s) / HOUR_S:g} h in the hour "
        f"from {iso(onset_ns)}, and it has not correlated with its neighbours since. "
        "That is the size of a time-zone offset."
    )
    return Finding(
        kind="timestamp",
        station=station,
        onset_ns=onset_ns,
        value=step.offset_s,
        message=message,
        evidence=asdict(step),
    )
