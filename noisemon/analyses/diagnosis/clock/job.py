"""One step of the clock job: measure, record, judge, and alert."""

from noisemon.analyses.diagnosis.clock import history
from noisemon.analyses.diagnosis.clock.findings import raise_alerts
from noisemon.analyses.diagnosis.clock.inherited import find_inherited_faults
from noisemon.analyses.diagnosis.clock.state import (
    EPISODES,
    LAST_DAY,
    LAST_RECORDED_NS,
    NO_STATIC_OFFSET,
    STATIC_OFFSETS,
)
from noisemon.analyses.diagnosis.clock.tables import (
    CLOCK,
    CLOCK_VERDICTS,
    SEGMENTS,
    ClockEstimate,
    ClockVerdict,
    SegmentKind,
)
from noisemon.analyses.diagnosis.clock.verdicts import REASONS, Episode, Jump, Reading, judge
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.clock.estimate import ClockErrors, State, estimate, follow, sudden_steps
from noisemon.science.clock.monitor import Change
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import SECOND


def check_clocks(project: Project, now_ns: int) -> None:
    """Take in the ticks that have ended, and judge every station's clock and polarity."""
    watch = Watch(project)
    if watch.catch_up(now_ns):
        _Step(watch).run()
        watch.save()


class _Step:
    def __init__(self, watch: Watch) -> None:
        self.watch, self.monitor, self.db = watch, watch.monitor, watch.project.results.db
        self.estimates = watch.project.table(CLOCK)
        self.segments = watch.project.table(SEGMENTS)
        self.now_ns = watch.end_ns
        self.new_day = self.db.recall(LAST_DAY) != (self.monitor.now + 1) // watch.day_ticks
        self.threshold_s = watch.project.settings.clock.threshold_s
        self.episodes = self.db.recall(EPISODES)
        self.jumped: set[str] = set()
        self.static = self.db.recall(STATIC_OFFSETS)

    def run(self) -> None:
        before = self._outline()
        changes, estimates = self._measure()
        for change in changes:
            self._note(change)
        if self.new_day:
            self._find_inherited_faults()
        readings = {code: self._readings(k, estimates) for k, code in enumerate(self.watch.codes)}
        self._record(readings)
        self._follow_signs()
        for station, own in readings.items():
            self._judge(station, own, station in self.jumped)
        doubted = [s for s, own in readings.items() if any(r.state is State.AMBIGUOUS for r in own)]
        raise_alerts(self.watch.project, self.episodes, doubted, self.now_ns)
        if self.new_day or self._outline() != before:  # not at every refit, which would restack
            history.publish(self.watch.project)
        self.db.remember(EPISODES, self.episodes)
        self.db.remember(LAST_DAY, (self.monitor.now + 1) // self.watch.day_ticks)

    def _outline(self) -> list[tuple[object, ...]]:
        ongoing = self.segments.where(end=None).rows()
        return [(row.station, row.kind, row.reversed) for row in ongoing]

    def _measure(self) -> tuple[list[Change], dict[int, ClockErrors]]:
        """Stacks of up to a day are measured at every tick, and longer ones once a day."""
        watch, monitor = self.watch, self.monitor
        changes = monitor.find_changes()
        self.jumped = {watch.codes[change.station] for change in changes}

        def measure(learn: bool) -> dict[int, ClockErrors]:
            return {
                n: estimate(
                    monitor,
                    n,
                    k,
                    watch.trusted,
                    learn and (monitor.now + 1) % min(n, watch.day_ticks) == 0,
                )
                for k, n in enumerate(watch.lengths)
                if n <= watch.day_ticks or self.new_day
            }

        estimates = measure(learn=True)
        short = estimates[watch.lengths[0]]
        stepped = sudden_steps(monitor, short)[:20].tolist()
        if stepped:
            changes += [monitor.step_to(station, short.own_s[station]) for station in stepped]
            estimates = measure(learn=False)
        follow(monitor, [each for n, each in estimates.items() if n <= watch.day_ticks])
        return changes, estimates

    def _note(self, change: Change) -> None:
        """Rows written between a change and its discovery mixed two states, so they go."""
        station, onset_ns = self.watch.codes[change.station], change.tick * self.watch.tick_ns
        self.estimates.where(col("end") > onset_ns, station=station).delete()
        episode = self.episodes.setdefault(station, Episode(onset_ns))
        episode.jumps = [
            *(j for j in episode.jumps[-50:] if j.time_ns < onset_ns),
            Jump(onset_ns, change.snr),
        ]

    def _find_inherited_faults(self) -> None:
        find_inherited_faults(self.watch, self.now_ns)
        known, self.static = self.static, self.db.recall(STATIC_OFFSETS)
        for station in self.static.keys() - known.keys():
            self.episodes.setdefault(station, Episode(self.now_ns)).confirmed = True

    def _readings(self, k: int, estimates: dict[int, ClockErrors]) -> list[Reading]:
        since_change = int(self.monitor.now + 1 - self.monitor.memory.changed[k])
        static_s, sigma_s = self.static.get(self.watch.codes[k], NO_STATIC_OFFSET)
        return [
            Reading(
                ticks * self.watch.tick_ns // SECOND,
                min(ticks, since_change) < self.watch.day_ticks,
                float(each.error_s[k] + static_s),
                float((each.sigma_s[k] ** 2 + sigma_s**2) ** 0.5),
                State(each.state[k]),
                int(each.pairs[k]),
            )
            for ticks, each in estimates.items()
        ]

    def _record(self, readings: dict[str, list[Reading]]) -> None:
        """Stacks shorter than a day keep the rows that do not overlap, and the others a row a
        day. The newest row of each is always there."""
        rows, verdicts, day_ns = [], {}, self.watch.day_ticks * self.watch.tick_ns
        for station, own in readings.items():
            for each in own:
                measured = each.state is State.MEASURED
                rows.append(
                    ClockEstimate(
                        station=station,
                        stack_s=each.stack_s,
                        start=self.now_ns - each.stack_s * SECOND,
                        end=self.now_ns,
                        error_s=each.error_s if measured else None,
                        sigma_s=each.sigma_s if measured else None,
                        pairs=each.pairs,
                        reason=REASONS.get(each.state),
                    )
                )
            verdicts[station] = _verdict([each for each in own if each.stack_s * SECOND <= day_ns])
        self._drop_superseded(day_ns)
        self.estimates.put_plain(rows)
        self.db.remember(LAST_RECORDED_NS, self.now_ns)
        self.db.remember(CLOCK_VERDICTS, verdicts)

    def _drop_superseded(self, day_ns: int) -> None:
        """Of the last step's stacks of up to a day, those that ended at no multiple of their
        length were only there for being the newest."""
        last_ns = self.db.recall(LAST_RECORDED_NS)
        last = self.estimates.where(end=last_ns)
        superseded_s = [
            stack_s
            for stack_s in last.distinct("stack_s")
            if stack_s * SECOND <= day_ns and last_ns % (stack_s * SECOND)
        ]
        last.where(col("stack_s").among(superseded_s)).delete()

    def _follow_signs(self) -> None:
        """A reversal is against the trusted stations, or else the majority, if there is one."""
        memory, trusted, layout = self.monitor.memory, self.watch.trusted, self.monitor.layout
        known = layout.total(memory.weight, memory.weight) > 0
        votes = memory.track_sign[trusted if trusted.any() else known].sum()
        ongoing = {row.station: row for row in self.segments.where(reversed=True, end=None).rows()}
        for k, station in enumerate(self.watch.codes):
            row = ongoing.get(station)
            kind = SegmentKind.REVERSAL if votes else SegmentKind.UNATTRIBUTED
            wrong = known[k] and memory.track_sign[k] != (-1 if votes < 0 else 1)
            dated = (
                memory.changed[k] if self.monitor.holds(memory.changed[k]) else memory.changed.max()
            )
            time_ns = int(dated) * self.watch.tick_ns if self.monitor.holds(dated) else self.now_ns
            if wrong and (row is None or row.kind is not kind):
                history.open_segment(
                    self.watch, station, kind, row.onset if row else time_ns, reversal=True
                )
            elif row and not wrong:
                history.close_segment(self.watch, row, time_ns)

    def _judge(self, station: str, readings: list[Reading], jumped: bool) -> None:
        """A verdict from a brief stack must hold three times running, unless a jump was seen."""
        episode = self.episodes.get(station)
        confirmed = bool(episode and episode.confirmed)
        verdict = judge(
            readings, self.threshold_s, episode.error_s if episode and confirmed else None
        )
        if verdict is None:
            if episode and not confirmed:
                episode.against = 0
                if (
                    self.now_ns - episode.since_ns
                    > len(self.monitor.memory.tick) * self.watch.tick_ns
                ):
                    del self.episodes[station]
            return
        wrong, reading = verdict
        episode = self.episodes.setdefault(station, Episode(self.now_ns))
        episode.against = 0 if wrong == confirmed else episode.against + 1
        turned = episode.against >= (3 if reading.brief and not jumped else 1)
        unattributed = episode.ambiguous
        if wrong:
            episode.take(reading)
        if turned:
            episode.confirmed, episode.against = wrong, 0
        if wrong and (turned or jumped or episode.first_s is None):
            episode.first_s = reading.error_s
        due = (self.monitor.now + 1) % (2 * self.watch.lengths[0]) == 0 or self.new_day
        if (
            turned or (confirmed and wrong and (jumped or due or unattributed))
        ) and not episode.ambiguous:
            history.refit(self.watch, station, episode, wrong, station in self.static, self.now_ns)
            self._restart_at_onset(station)
        elif turned:
            self._mark_unattributed(station, episode)
        if turned and not wrong:
            self.monitor.restart(
                self.watch.codes.index(station), self.monitor.now + 1 - self.watch.lengths[0]
            )
            del self.episodes[station]

    def _mark_unattributed(self, station: str, episode: Episode) -> None:
        """Such a fault cannot be corrected, but its hours can be kept out of the stacks."""
        times_ns = [time_ns for time_ns, _ in episode.jumps]
        if episode.confirmed:
            history.open_segment(
                self.watch, station, SegmentKind.UNATTRIBUTED, min([episode.since_ns, *times_ns])
            )
        else:
            for row in self.segments.where(station=station, end=None, reversed=False).rows():
                history.close_segment(self.watch, row, self.now_ns)

    def _restart_at_onset(self, station: str) -> None:
        """A step that only the timeline has shown must not be averaged with what came before."""
        k, memory = self.watch.codes.index(station), self.monitor.memory
        for row in self.segments.where(station=station, end=None, kind=SegmentKind.STEP).rows():
            tick = row.onset // self.watch.tick_ns
            if tick > memory.changed[k] and self.monitor.holds(tick):
                self.monitor.restart(k, tick)


def _verdict(readings: list[Reading]) -> ClockVerdict:
    """The figure to show now: the day's, unless a shorter stack has clearly left it."""
    best = readings[-1]
    for each in readings[:-1]:
        if each.state is State.MEASURED and not abs(each.error_s - best.error_s) < 4 * each.sigma_s:
            best = each
            break
    if best.state is not State.MEASURED:
        return ClockVerdict(reason=REASONS[best.state])
    return ClockVerdict(error_s=best.error_s, sigma_s=best.sigma_s)
