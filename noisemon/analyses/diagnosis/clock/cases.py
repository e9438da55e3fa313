"""Each incident that is worth an alert, with the figures that its alert and its diagnosis share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from noisemon.alerts.lifecycle import LoggedAlert, open_alerts
from noisemon.analyses.diagnosis.clock.state import UPGRADED_NS
from noisemon.analyses.diagnosis.clock.tables import KINDS, RULE, SEGMENTS
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.incident import Incident
from noisemon.science.diagnosis.timeline import Segment, first_of_run
from noisemon.science.geodesy import Point
from noisemon.times import DAY

_WITHOUT_SIGMA = frozenset({Cause.POLARITY, Cause.OBLIQUE, Cause.UNEXPLAINED})

_REPAIR_SIGMAS = 2
"""What a jump leaves is no fault unless it exceeds the threshold by this many sigmas. This only
decides how an alert is worded, and never when it clears."""


@dataclass(frozen=True)
class Case:
    """An incident with all that its alert needs."""

    station: str
    incident: Incident
    first: Segment
    segment: Segment
    """The oldest of its segments, and the newest."""
    onset_ns: int
    end_ns: int | None
    """These two are exact where the record stamps show them."""
    value: float | None
    """For a clock, its error when the alert was raised, or just after its last jump."""
    now_ns: int
    tick_ns: int
    place: Point
    """As the metadata state it."""
    others: Sequence[str]
    periods_s: Sequence[float]
    """Those at which the station's level is compared with its neighbours'."""

    @property
    def cause(self) -> Cause:
        """The incident's cause."""
        return self.incident.cause

    @property
    def sigma(self) -> float | None:
        """That of `value`, if it has one."""
        if self.value is None or self.cause in _WITHOUT_SIGMA:
            return None
        return self.sigma_at(self.incident.noticed_ns or self.now_ns) or None

    @property
    def present_ns(self) -> int:
        """Now, or when the fault ended."""
        return min(self.now_ns, self.segment.stop_ns)

    @property
    def present_value(self) -> float:
        """The value at that time."""
        return float(self.segment.at(self.present_ns))

    def sigma_at(self, time_ns: int) -> float:
        """An error that has grown without a jump is known no better than its drift allows."""
        segment = self.segment
        if segment.sudden or not segment.drift_s_per_day:
            return segment.sigma
        days = (time_ns - segment.onset_ns) / DAY
        return max(segment.sigma, (segment.drift_sigma_s_per_day or 0.0) * days)


def cases_of(watch: Watch) -> list[Case]:
    """Those of the incidents that stand and have been noticed, by station."""
    cases = [
        _case(watch, station, incident)
        for station, incident in watch.casebook.standing()
        if incident.noticed_ns is not None and watch.history.timeline.of(station, incident.cause)
    ]
    upgraded_ns = watch.project.results.db.recall(UPGRADED_NS)
    if upgraded_ns is None:
        return cases
    alerts = open_alerts(watch.project, RULE)
    older = [alert for alert in alerts if alert.first_seen <= upgraded_ns]
    return [_as_before_upgrade(case, older, upgraded_ns) for case in cases]


def _case(watch: Watch, station: int, incident: Incident) -> Case:
    network = watch.network
    segments = watch.history.timeline.of(station, incident.cause)
    first = first_of_run(segments)
    newest = newest_fault(segments, network.threshold_s)
    case = Case(
        station=watch.codes[station],
        incident=incident,
        first=first,
        segment=newest,
        onset_ns=first.onset_ns,
        end_ns=newest.end_ns,
        value=_value(incident, newest),
        now_ns=watch.end_ns,
        tick_ns=watch.tick_ns,
        place=Point(float(network.lat[station]), float(network.lon[station])),
        others=[watch.codes[other] for other in incident.others],
        periods_s=network.level_periods_s.tolist(),
    )
    return _dated(watch, case) if incident.cause in {Cause.CLOCK, Cause.POLARITY} else case


def newest_fault(segments: Sequence[Segment], threshold_s: float) -> Segment:
    """The newest segment, or the one before it if that is a clock's jump back to about zero.

    Such a jump has a segment until enough hours have shown that the clock is right.
    """
    *earlier, newest = segments
    follows_on = bool(earlier) and earlier[-1].end_ns == newest.onset_ns
    is_jump = newest.cause is Cause.CLOCK and newest.sudden and not newest.drift_s_per_day
    is_small = abs(newest.value) < threshold_s + _REPAIR_SIGMAS * newest.sigma
    return earlier[-1] if follows_on and is_jump and is_small else newest


def _value(incident: Incident, segment: Segment) -> float | None:
    if incident.cause is Cause.OBLIQUE:
        return None
    if incident.cause is Cause.POSITION and incident.azimuth_deg is None:
        return None
    return float(segment.at(max(incident.noticed_ns or 0, segment.onset_ns)))


def _dated(watch: Watch, case: Case) -> Case:
    """The case with the times of its rows in the table of segments."""
    is_reversal = case.cause is Cause.POLARITY
    rows = watch.project.table(SEGMENTS).where(station=case.station, reversed=is_reversal).rows()
    if not rows:
        return case
    first = min(rows, key=lambda row: abs(row.onset - case.onset_ns))
    newest = min(rows, key=lambda row: abs(row.onset - case.segment.onset_ns))
    if case.end_ns is None or newest.end is None:
        return replace(case, onset_ns=first.onset)
    return replace(case, onset_ns=first.onset, end_ns=newest.end)


def _as_before_upgrade(case: Case, alerts: Sequence[LoggedAlert], upgraded_ns: int) -> Case:
    """An alert of format 1 keeps the onset and the value that people know, until the next jump."""
    if case.segment.sudden and case.segment.onset_ns >= upgraded_ns:
        return case
    station = case.station if case.segment.attributed else None
    for alert in alerts:
        if alert.station == station and alert.kind == KINDS[case.cause]:
            # An alert that several stations share has a size, but no sign.
            value = alert.value if station else case.value
            return replace(case, onset_ns=alert.onset, value=value)
    return case
