"""Follow the noise as data time passes, for the alerts and for the clock and dv/v estimates."""

from typing import NamedTuple

from noisemon.analyses.sources.bands import precursor_band
from noisemon.analyses.sources.direction import days_ending_within, measure_day
from noisemon.analyses.sources.direction_tables import DIRECTIONS
from noisemon.analyses.sources.gathers import NamedGather, Wave, gather_of
from noisemon.analyses.sources.published import RECENT_DIRECTION, RecentDirection
from noisemon.analyses.sources.reasons import Reasons
from noisemon.analyses.sources.sampling import examined_pair_ids
from noisemon.analyses.sources.trust import recall_symptoms, save_symptoms
from noisemon.science.filters import Band
from noisemon.science.sources.direction import noise_direction
from noisemon.store.project import Project
from noisemon.store.tables import Time
from noisemon.times import DAY, HOUR_S, SECOND, floor_to

WATCH_EVERY_S = 6 * HOUR_S
"""Long enough for most pairs to show a surface wave, and short enough to follow a storm."""


class _DayPeak(NamedTuple):
    """Part of a day's row in DIRECTIONS, where a direction stood out."""

    end: Time
    azimuth_deg: float
    period_min_s: float
    period_max_s: float


def watch_sources(project: Project, now_ns: int) -> None:
    """Publish the pairs' weights and the noise's direction, from the newest stack.

    That stack is as long as the job's interval, or one slot if that is longer. Once a day, the
    day that has ended is measured too.
    """
    stacks = project.stacks()
    previous = recall_symptoms(project)
    _measure_ended_day(project, int(previous.time), now_ns)

    stacked_ns = max(WATCH_EVERY_S * SECOND, stacks.slot_ns)
    current = previous.without_data(now_ns)
    direction = None
    reasons = Reasons()
    with reasons.noted():
        newest = _gather_between(project, now_ns - stacked_ns, now_ns)
        envelopes = newest.gather.envelopes(precursor_band(project))
        current = previous.after(envelopes, newest.pair_ids, stacked_ns, now_ns)
        # The envelopes are as large as the stack, and the direction needs envelopes of its own.
        del envelopes
        direction = _direction_of(newest, stacks.profile.band_s, now_ns)
    direction = direction or last_days_direction(project, now_ns)

    project.results.db.remember(RECENT_DIRECTION, direction)
    save_symptoms(project, current)
    if direction is None:
        reasons.raise_first()


def _measure_ended_day(project: Project, last_run_ns: int, now_ns: int) -> None:
    """Measure the day of the last run if it has ended since. Before any run, the time is 0."""
    # A first run at midnight belongs to the day that ends then.
    day_ns = floor_to(last_run_ns or now_ns - 1, DAY)
    if now_ns >= day_ns + DAY:
        measure_day(project, day_ns, day_ns + DAY)


def _gather_between(project: Project, start_ns: int, end_ns: int) -> NamedGather:
    stacks = project.stacks()
    sums = stacks.stack(start_ns, end_ns, examined_pair_ids(stacks), project.results.corrections())
    return gather_of(stacks, sums)


def _direction_of(newest: NamedGather, band_s: Band, now_ns: int) -> RecentDirection | None:
    gather = newest.sampled().without_clock_faults(band_s).gather
    found = noise_direction(gather.envelopes(band_s))
    if found.reason:
        return None
    return RecentDirection(
        time=now_ns, azimuth_deg=found.azimuth_deg, period_min_s=band_s[0], period_max_s=band_s[1]
    )


def last_days_direction(project: Project, now_ns: int) -> RecentDirection | None:
    """That of the surest band of a day that has just ended, with that day's end as its time."""
    days = project.table(DIRECTIONS).where(days_ending_within(now_ns - DAY, now_ns))
    peaks = days.where(wave=Wave.RAYLEIGH, reason=None)
    surest = peaks.order_by("sigma_deg").limit(1).parts(_DayPeak)
    if not surest:
        return None
    (peak,) = surest
    return RecentDirection(
        time=peak.end,
        azimuth_deg=peak.azimuth_deg,
        period_min_s=peak.period_min_s,
        period_max_s=peak.period_max_s,
    )
