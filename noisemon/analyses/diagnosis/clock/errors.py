"""Write the clock table, and each station's present verdict."""

from collections.abc import Iterator, Mapping

import numpy as np

from noisemon.analyses.diagnosis.clock.state import LAST_RECORDED_NS
from noisemon.analyses.diagnosis.clock.tables import (
    CLOCK,
    CLOCK_VERDICTS,
    ClockEstimate,
    ClockVerdict,
)
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.estimates import ClockErrors, Standing, errors_over, rolling_errors
from noisemon.science.diagnosis.scatter import Scatter
from noisemon.science.diagnosis.timeline import Timeline
from noisemon.store.conditions import col
from noisemon.times import SECOND

REASONS = {
    Standing.NO_DATA: "no data",
    Standing.LEARNING: "learning: the reference is not yet good enough",
    Standing.WEAK: "this stack does not match the reference well enough",
    Standing.UNATTRIBUTED: "the network cannot tell which station is wrong",
    Standing.KEPT_OUT: "another fault has changed its correlations; see its alert",
    Standing.NO_PAIRS: "it has no pair within the lag range",
}

_STALE_SHARE = 0.5
"""Earlier rows are made anew where the timeline has moved by this share of the threshold."""

_DEPARTURE_SIGMAS = 4
"""A shorter stack that is this far from the day's is the newer truth."""


def record_errors(watch: Watch, is_new_day: bool) -> None:
    """Stacks of up to a day are measured at every tick, and longer ones once a day.

    Stacks shorter than a day keep the rows that do not overlap, and the others a row a day. The
    newest row of each is always there.
    """
    lengths = [ticks for ticks in watch.lengths if ticks <= watch.day_ticks or is_new_day]
    errors = rolling_errors(watch.history, Scatter.recalled(watch.history), lengths)
    for station, reason in _in_doubt(watch).items():
        is_measured = errors.standing[station] == Standing.MEASURED
        errors.standing[station, is_measured] = reason
    rows = [list(_rows(watch, errors, station)) for station in range(len(watch.codes))]
    _drop_superseded(watch)
    db = watch.project.results.db
    watch.project.table(CLOCK).put_plain(row for own in rows for row in own)
    db.remember(LAST_RECORDED_NS, watch.end_ns)
    up_to_a_day = sum(ticks <= watch.day_ticks for ticks in lengths)
    db.remember(CLOCK_VERDICTS, {own[0].station: _verdict(own[:up_to_a_day]) for own in rows})


def revise_errors(watch: Watch, station: int, before: Timeline) -> None:
    """Make the station's earlier rows agree with its timeline, which was `before` a step ago.

    They are measured again as far back as the history reaches. The others in that time go.
    """
    history = watch.history
    series = history.series()
    ticks = np.arange(series.first[0], history.now + 1)
    times_ns = watch.network.middles_ns(ticks)
    change_s = history.timeline.errors_s(station, times_ns) - before.errors_s(station, times_ns)
    stale = np.abs(change_s) > _STALE_SHARE * watch.network.threshold_s
    for segment in set(history.timeline.segments[station]) - set(before.segments.get(station, ())):
        is_new = not before.ongoing(station, segment.cause)
        if segment.cause.keeps_out and is_new:
            stale |= times_ns >= segment.onset_ns
    if not stale.any():
        return
    first_stale = int(ticks[stale][0])
    own = watch.project.table(CLOCK).where(station=watch.codes[station])
    own.where(col("end") > first_stale * watch.tick_ns).delete()

    spans = [
        (first, first + length)
        for length in {watch.lengths[0], watch.day_ticks}
        for first in series.first[series.first % length == 0].tolist()
        if first_stale < first + length <= history.now and first + length in series.stop
    ]
    if spans:
        first, stop = np.array(spans).T
        inside = (series.first >= first[:, None]) & (series.stop <= stop[:, None])
        errors = errors_over(history, Scatter.recalled(history), series, inside, first, stop)
        own.put_plain(_rows(watch, errors, station))


def _in_doubt(watch: Watch) -> Mapping[int, Standing]:
    """The stations whose phases measure something other than their own clock."""
    doubts = {}
    for station, incident in watch.casebook.suspected():
        if incident.cause.keeps_out:
            doubts[station] = Standing.WEAK
    for station, incident in watch.casebook.standing():
        if incident.cause is Cause.CLOCK and incident.others:
            doubts |= dict.fromkeys([station, *incident.others], Standing.UNATTRIBUTED)
    return doubts


def _rows(watch: Watch, errors: ClockErrors, station: int) -> Iterator[ClockEstimate]:
    columns = (errors.error_s, errors.sigma_s, errors.standing, errors.pairs)
    own = (each[station].tolist() for each in columns)
    for first, stop, error_s, sigma_s, standing, pairs in zip(
        errors.first.tolist(), errors.stop.tolist(), *own, strict=True
    ):
        is_measured = standing == Standing.MEASURED
        yield ClockEstimate(
            station=watch.codes[station],
            stack_s=(stop - first) * watch.tick_ns // SECOND,
            start=first * watch.tick_ns,
            end=stop * watch.tick_ns,
            error_s=error_s if is_measured else None,
            sigma_s=sigma_s if is_measured else None,
            pairs=pairs,
            reason=REASONS.get(standing),
        )


def _drop_superseded(watch: Watch) -> None:
    """Of the last step's stacks of up to a day, those that ended at no multiple of their length
    were only there for being the newest."""
    last_ns = watch.project.results.db.recall(LAST_RECORDED_NS)
    last = watch.project.table(CLOCK).where(end=last_ns)
    day_ns = watch.day_ticks * watch.tick_ns
    superseded_s = [
        stack_s
        for stack_s in last.distinct("stack_s")
        if stack_s * SECOND <= day_ns and last_ns % (stack_s * SECOND)
    ]
    last.where(col("stack_s").among(superseded_s)).delete()


def _verdict(rows: list[ClockEstimate]) -> ClockVerdict:
    """The figure to show now: the day's, unless a shorter stack has clearly left it."""
    *shorter, day = rows
    for row in shorter:
        if row.error_s is None or row.sigma_s is None:
            continue
        if day.error_s is None or abs(row.error_s - day.error_s) >= _DEPARTURE_SIGMAS * row.sigma_s:
            return ClockVerdict(row.error_s, row.sigma_s)
    return ClockVerdict(day.error_s, day.sigma_s, day.reason)
