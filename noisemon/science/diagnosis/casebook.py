"""The open incidents, and how a verdict becomes part of them and of the timeline."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.examination import Verdict
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.incident import Incident, Sign, Stage
from noisemon.science.diagnosis.sensor_causes import LEAST_GAIN_DB
from noisemon.science.diagnosis.timeline import Segment, first_of_run
from noisemon.times import SECOND


@dataclass
class Casebook:
    """`incidents` holds at most one for each station and cause."""

    history: History
    incidents: dict[tuple[int, Cause], Incident] = field(default_factory=dict)
    changed: set[int] = field(default_factory=set)
    """The stations whose timeline has changed in this step."""
    unmeasured: set[int] = field(default_factory=set)
    """Those of them whose data have not been measured again since."""
    remeasured: bool = False
    """Whether any change in this step was large enough to have the data measured again."""

    @property
    def now_ns(self) -> int:
        """The end of the newest tick."""
        return (self.history.now + 1) * self.history.network.tick_ns

    def standing(self) -> Iterator[tuple[int, Incident]]:
        """Each confirmed incident, after its station."""
        for (station, _), incident in sorted(self.incidents.items()):
            if incident.stands:
                yield station, incident

    def suspected(self) -> Iterator[tuple[int, Incident]]:
        """Each incident that waits to be confirmed, after its station."""
        for (station, _), incident in sorted(self.incidents.items()):
            if incident.stage is Stage.SUSPECTED:
                yield station, incident

    def opened(self, station: int, cause: Cause, onset_ns: int) -> Incident:
        """The station's incident of that cause, which is a new suspicion if there is none."""
        incident = self.incidents.get((station, cause))
        if incident is None or incident.is_over:
            incident = Incident(cause, onset_ns, Stage.SUSPECTED, self.now_ns)
            self.incidents[station, cause] = incident
        return incident

    def confirmed(self, station: int, cause: Cause, onset_ns: int) -> Incident:
        """The same, but no longer a mere suspicion."""
        incident = self.opened(station, cause, onset_ns)
        if incident.stage is Stage.SUSPECTED:
            incident.enter(Stage.CONFIRMED, self.now_ns)
        return incident

    def note(self, station: int, verdict: Verdict) -> Incident:
        """Record a verdict in the station's incident of that cause."""
        onset_ns = verdict.onset * self.history.network.tick_ns
        incident = self.opened(station, verdict.cause, onset_ns)
        if incident.stage is Stage.SUSPECTED:
            incident.onset_ns = onset_ns
        incident.probability = verdict.probability[station]
        incident.runner_up = verdict.runner_up
        incident.pairs = verdict.pairs
        incident.ticks = verdict.ticks
        incident.match = verdict.unchanged_match
        incident.azimuth_deg = verdict.explanation.azimuth_deg
        incident.corner_s = verdict.explanation.corner_s
        incident.others = list(verdict.mirror)
        if verdict.cause is Cause.EXCHANGE:
            incident.others = [other for other in verdict.stations if other != station]
        return incident

    def accept(self, station: int, verdict: Verdict) -> None:
        """Make the verdict part of the station's timeline. Its value adds to what was believed."""
        tick_ns = self.history.network.tick_ns
        best = verdict.explanation
        change = Segment(
            verdict.cause,
            onset_ns=verdict.onset * tick_ns,
            onset_sigma_s=verdict.onset_sigma_ticks * tick_ns / SECOND,
            value=verdict.unchanged_match if verdict.cause is Cause.UNEXPLAINED else best.value,
            sigma=best.sigma,
            sudden=verdict.is_sudden,
            attributed=not verdict.mirror,
        )
        self.add(station, change)
        if verdict.cause is Cause.CLOCK and best.sign < 0:
            self.add(station, replace(change, cause=Cause.POLARITY, value=-1, sigma=0))
            self.note(station, replace(verdict, cause=Cause.POLARITY))

    def add(self, station: int, change: Segment) -> None:
        """From its onset on, add a change to the station's state."""
        timeline = self.history.timeline
        cause = change.cause
        before = timeline.ongoing(station, cause)
        total = change
        if before and not cause.keeps_out:
            total = replace(
                change,
                value=float(before.at(change.onset_ns)) + change.value,
                drift_s_per_day=before.drift_s_per_day,
                attributed=before.attributed,
            )
        is_turned_back = cause is Cause.POLARITY and before is not None
        is_gain_restored = cause is Cause.GAIN and abs(total.value) < LEAST_GAIN_DB
        if is_turned_back or is_gain_restored:
            timeline.end(station, cause, change.onset_ns, change.onset_sigma_s or 0.0)
        else:
            timeline.begin(station, total)
        self.mark([station])

    def mark(self, stations: Iterable[int]) -> None:
        """Note that the stations' timelines have changed."""
        stations = set(stations)
        self.changed |= stations
        self.unmeasured |= stations

    def remeasure(self) -> None:
        """Bring the history in line with the timeline."""
        layout = self.history.layout
        if self.unmeasured:
            touched = layout.touching(layout.mask(list(self.unmeasured)))
            self.unmeasured = set()
            self.remeasured = True
            self.history.remeasure(np.flatnonzero(touched))

    def follow_timeline(self) -> None:
        """Every fault that lasts in the timeline has an incident, and the others recover."""
        timeline = self.history.timeline
        threshold_s = self.history.network.threshold_s
        for station, segment in timeline.all_ongoing():
            if not segment.cause.is_fault:
                continue
            incident = self.confirmed(station, segment.cause, segment.onset_ns)
            incident.onset_ns = first_of_run(timeline.of(station, segment.cause)).onset_ns
            matters = segment.cause is not Cause.CLOCK or abs(segment.at(self.now_ns)) > threshold_s
            if matters and incident.noticed_ns is None:
                incident.noticed_ns = self.now_ns
        for station, incident in list(self.standing()):
            lasts = timeline.ongoing(station, incident.cause) is not None
            incident.note(Sign.FAULTY if lasts else Sign.HEALTHY, self.now_ns)
