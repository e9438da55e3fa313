"""One step of the clock job: measure, diagnose, record, and alert."""

from collections.abc import Iterable, Mapping

from noisemon.analyses.diagnosis.clock.cases import cases_of
from noisemon.analyses.diagnosis.clock.corrections import publish
from noisemon.analyses.diagnosis.clock.errors import record_errors, revise_errors
from noisemon.analyses.diagnosis.clock.findings import raise_alerts
from noisemon.analyses.diagnosis.clock.segments import record_segments
from noisemon.analyses.diagnosis.clock.state import LAST_DAY
from noisemon.analyses.diagnosis.clock.tables import (
    EXAMINATIONS,
    STATIC,
    Examination,
    StaticEstimate,
)
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.diagnosis.examination import Verdict
from noisemon.science.diagnosis.inherited import Inherited
from noisemon.science.diagnosis.monitor import diagnose
from noisemon.science.diagnosis.timeline import Timeline
from noisemon.store.project import Project

_TOO_YOUNG = "learning: there is not yet half a day of correlations"


def check_clocks(project: Project, now_ns: int) -> None:
    """Take in the ticks that have ended, and diagnose the whole network."""
    watch = Watch(project)
    if not watch.catch_up(now_ns):
        return
    db = project.results.db
    casebook = watch.casebook
    timeline = watch.history.timeline
    before = Timeline(timeline.stations, timeline.segments)
    is_new_day = db.recall(LAST_DAY) != watch.history.today

    findings = diagnose(casebook, is_new_day)

    just_noticed = {i for i, each in casebook.standing() if each.noticed_ns == watch.end_ns}
    for station in sorted(casebook.changed | just_noticed):
        record_segments(watch, station)
        revise_errors(watch, station, before)
    record_errors(watch, is_new_day)
    _record_examinations(watch, findings.verdicts)
    if findings.inherited is not None:
        _record_static(watch, findings.inherited)
    elif is_new_day and not project.table(STATIC).exists():
        rows = (
            StaticEstimate(code, None, None, 0, watch.end_ns, _TOO_YOUNG) for code in watch.codes
        )
        project.table(STATIC).put(rows)
    raise_alerts(project, cases_of(watch), watch.end_ns)
    watch.save()
    # A line that has only moved a little waits for the day's end, since the stacks must follow.
    if is_new_day or just_noticed or casebook.remeasured:
        publish(project)
    db.remember(LAST_DAY, watch.history.today)


def _record_examinations(watch: Watch, verdicts: Mapping[int, Verdict]) -> None:
    rows = []
    for station, verdict in verdicts.items():
        is_own = station in verdict.probability or not verdict.cause.is_fault
        if is_own:
            probability = verdict.cause_probability
            if verdict.cause.is_fault:
                probability = verdict.probability[station]
            onset_ns = verdict.onset * watch.tick_ns
            code = watch.codes[station]
            rows.append(
                Examination(
                    code, onset_ns, watch.end_ns, verdict.cause, probability, verdict.runner_up
                )
            )
    if rows:
        watch.project.table(EXAMINATIONS).put(rows)


def _record_static(watch: Watch, found: Iterable[Inherited]) -> None:
    watch.project.table(STATIC).replace_with(
        StaticEstimate(
            station=watch.codes[each.station],
            error_s=each.error_s,
            sigma_s=each.sigma_s,
            pairs=each.pairs,
            time=watch.end_ns,
            reason=each.reason,
        )
        for each in found
    )
