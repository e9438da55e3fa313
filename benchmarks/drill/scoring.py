"""Compare what noisemon found with the faults that were planted.

A scenario is right if all of these hold:

- Each fault gets exactly one alert, of its kind and for its station, within the hours allowed.
- The alert on a clock is up for as long as the fault lasts, and clears if the fault ends.
- The clock's timeline gives the true error, a day before the fault or the records end.
- No other alert diagnoses anything.

Real noise levels do change, so alerts on them are only counted, unless noise is what was planted.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from benchmarks.drill.faults import Fault, Kind
from noisemon.times import DAY_S, HOUR_S

NOISE_KINDS = frozenset({Kind.NOISE_LEVEL, Kind.ONL_CHANGE})

DIAGNOSES = frozenset(Kind) - NOISE_KINDS
"""An alert of one of these kinds is wrong unless a planted fault calls for it."""

CORRECTION_TOLERANCE_S = 0.2
"""About half the smallest planted step, so that leaving a step uncorrected never passes."""

CORRECTION_LEAD_S = DAY_S
"""The timeline is read this long before the fault ends, since the end itself is dated loosely."""


@dataclass(frozen=True)
class Alert:
    """A row of the table `alerts`."""

    kind: str
    station: str | None
    raised_s: float
    cleared_s: float | None = None


@dataclass(frozen=True)
class Segment:
    """A row of the table `clock_segments`: a span in which a clock's error is a straight line."""

    station: str
    onset_s: float
    end_s: float | None = None
    offset_s: float = 0.0
    drift_s_per_day: float = 0.0

    def covers(self, time_s: float) -> bool:
        """Whether the time is in the span, which excludes its end."""
        return self.onset_s <= time_s and (self.end_s is None or time_s < self.end_s)

    def clock_error_s(self, time_s: float) -> float:
        """The stamp minus the true time."""
        return self.offset_s + self.drift_s_per_day * (time_s - self.onset_s) / DAY_S


@dataclass(frozen=True)
class Findings:
    """All that the drill reads of a project's results."""

    alerts: Sequence[Alert]
    segments: Sequence[Segment] = ()


@dataclass(frozen=True)
class Score:
    """How noisemon did in one scenario."""

    shortcomings: Sequence[str]
    """What it missed or got wrong about the planted faults."""
    wrong_alerts: Sequence[Alert] = ()
    """Its diagnoses of faults that were not there."""
    noise_alert_count: int = 0
    delays_h: Sequence[float] = ()
    """How long it took to name each fault that it did name."""

    @property
    def is_right(self) -> bool:
        """Whether every rule is met."""
        return not self.shortcomings and not self.wrong_alerts


def score(faults: Sequence[Fault], findings: Findings) -> Score:
    """Apply the rules to one scenario."""
    shortcomings = []
    delays_h = []
    for fault in faults:
        alerts = [alert for alert in findings.alerts if _names(alert, fault)]
        subject = fault.station or "the network"
        for problem in _problems(fault, alerts, findings.segments):
            shortcomings.append(f"{subject} {problem}")
        if alerts:
            delays_h.append(_delay_h(fault, alerts))
    return Score(
        shortcomings=shortcomings,
        wrong_alerts=[alert for alert in findings.alerts if _is_wrong(alert, faults)],
        noise_alert_count=sum(alert.kind in NOISE_KINDS for alert in findings.alerts),
        delays_h=delays_h,
    )


def _names(alert: Alert, fault: Fault) -> bool:
    """Whether the alert is about the fault. One raised before the onset cannot be."""
    if alert.kind not in fault.kinds or alert.raised_s <= fault.onset_s:
        return False
    return fault.station is None or alert.station == fault.station


def _is_wrong(alert: Alert, faults: Sequence[Fault]) -> bool:
    return alert.kind in DIAGNOSES and not any(_names(alert, fault) for fault in faults)


def _delay_h(fault: Fault, alerts: Sequence[Alert]) -> float:
    first_s = min(alert.raised_s for alert in alerts)
    return (first_s - fault.onset_s) / HOUR_S


def _problems(fault: Fault, alerts: Sequence[Alert], segments: Sequence[Segment]) -> list[str]:
    """The rules that the fault's own alerts and its timeline break."""
    if not alerts:
        return ["was not named"]
    problems = []
    delay_h = _delay_h(fault, alerts)
    if delay_h > fault.allowed_h:
        problems.append(f"was named after {delay_h:.1f} h, with {fault.allowed_h:g} h allowed")
    # A station's noise may also change of itself, and be alerted on for that.
    if len(alerts) > 1 and Kind.NOISE_LEVEL not in fault.kinds:
        problems.append(f"had {len(alerts)} alerts")
    if Kind.CLOCK_ERROR in fault.kinds:
        problems += _clearing_problems(fault, alerts)
        problems += _correction_problems(fault, segments)
    return problems


def _clearing_problems(fault: Fault, alerts: Sequence[Alert]) -> list[str]:
    cleared_s = [alert.cleared_s for alert in alerts if alert.cleared_s is not None]
    if len(cleared_s) < len(alerts):
        return ["was never cleared"] if fault.is_mended else []
    if not fault.is_mended or max(cleared_s) < fault.end_s:
        return ["was cleared while still wrong"]
    return []


def _correction_problems(fault: Fault, segments: Sequence[Segment]) -> list[str]:
    time_s = fault.end_s - CORRECTION_LEAD_S
    own = [segment for segment in segments if segment.station == fault.station]
    covering = [segment for segment in own if segment.covers(time_s)]
    found_s = covering[0].clock_error_s(time_s) if covering else 0.0
    miss_s = found_s - fault.clock_error_s(time_s)
    # Written this way round, the test also fails an error that is not a number.
    if abs(miss_s) <= CORRECTION_TOLERANCE_S:
        return []
    return [f"has a timeline that is {miss_s:+.2f} s off"]
