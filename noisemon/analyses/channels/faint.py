"""Tell a channel that has fallen to its digitiser's noise from one that merely has a low gain.

Both give a few counts. Only the first is far below what it recorded before, or below what the
other channels of its sensor record at the same time.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels.packing import OCTAVES, octave_steps, unpack_spectra
from noisemon.analyses.channels.tables import CHANNEL_HOURS, ChannelHour, Mark
from noisemon.science.robust import median
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import HOUR, HOURS_PER_DAY

DEAD_DB = -30
"""A channel with a thousandth of the power that it should have is taken to record no ground motion.

A smaller fall could be a calm after a storm, or a change of gain.
"""

_FEW_COUNTS = 10
"""The standard deviation up to which samples may be a digitiser's own noise, which fills its last
three or four bits. A larger one would let more low-gain channels be suspected."""

_EASING_DB = -DEAD_DB / 2
_EASING_FACTOR = 10 ** (_EASING_DB / 20)
"""A faint channel must rise this far beyond either limit, in power and in amplitude, before it
counts as alive. A channel near a limit would otherwise be faint one hour and too quiet the next."""

_OWN_OCTAVES = range(3)
"""1 to 8 s. The oceans drive these periods day and night, whereas machinery, which may stop, rules
the shorter ones."""

_SISTER_OCTAVES = range(OCTAVES.start, _OWN_OCTAVES.stop)
"""All periods up to 8 s. At longer ones, tilt can put sound horizontals far above the vertical."""


class MeasuredHour(NamedTuple):
    """A row as its own records give it, and the standard deviation of its samples."""

    row: ChannelHour
    sigma_counts: float


def mark_faint_hours(project: Project, measured: Iterable[MeasuredHour]) -> None:
    """Of these stored hours, mark those that have lost the ground motion.

    They lose their spectra too, so no baseline learns them and no noise alert is raised on them.
    """
    suspects = [each for each in measured if each.sigma_counts <= _FEW_COUNTS * _EASING_FACTOR]
    # Each is marked before the next is judged, so that no faint hour counts as a channel's past.
    for suspect in sorted(suspects, key=lambda each: each.row.start):
        if _is_faint(project, suspect.row, suspect.sigma_counts):
            faint = suspect.row._replace(mark=Mark.FAINT, spectrum=None)
            project.table(CHANNEL_HOURS).put([faint])


def _is_faint(project: Project, hour: ChannelHour, sigma_counts: float) -> bool:
    previous = project.table(CHANNEL_HOURS).where(channel=hour.channel, start=hour.start - HOUR)
    was_faint = previous.where(mark=Mark.FAINT).exists()
    if sigma_counts > _FEW_COUNTS and not was_faint:
        return False
    limit_db = DEAD_DB + _EASING_DB if was_faint else DEAD_DB
    return _is_below_sisters(project, hour, limit_db) or _is_below_its_past(project, hour, limit_db)


def _is_below_sisters(project: Project, hour: ChannelHour, limit_db: float) -> bool:
    """An hour has rows of only one sensor at each station, so the station's others are sisters."""
    same_hour = project.table(CHANNEL_HOURS).where(end=hour.end, station=hour.station)
    comparable = same_hour.where(col("spectrum").is_known(), calibrated=hour.calibrated)
    sisters = comparable.where(col("channel").differs_from(hour.channel)).values("spectrum")
    return any(_is_far_below(hour, [sister], _SISTER_OCTAVES, limit_db) for sister in sisters)


def _is_below_its_past(project: Project, hour: ChannelHour, limit_db: float) -> bool:
    """The past is the last day's worth of spectra, however long ago that was."""
    earlier = project.table(CHANNEL_HOURS).where(col("start") < hour.start, channel=hour.channel)
    comparable = earlier.where(col("spectrum").is_known(), calibrated=hour.calibrated)
    spectra = comparable.order_by("-start").limit(HOURS_PER_DAY).values("spectrum")
    return bool(spectra) and _is_far_below(hour, spectra, _OWN_OCTAVES, limit_db)


def _is_far_below(
    hour: ChannelHour, spectra: Sequence[bytes], octaves: range, limit_db: float
) -> bool:
    """Whether the hour less the median of the spectra reaches the limit in any of the octaves."""
    assert hour.spectrum is not None
    steps = octave_steps()[np.isin(OCTAVES, octaves)]
    (own_db,) = unpack_spectra([hour.spectrum], steps)
    expected_db = median(unpack_spectra(spectra, steps), axis=0)
    return bool(np.any(own_db - expected_db <= limit_db))
