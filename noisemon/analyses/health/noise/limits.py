"""The limits that each channel and band is held to, and the table that says why."""

from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from noisemon.analyses.channels import revised_stations
from noisemon.analyses.health.noise.baselines import Baselines, stored_baselines
from noisemon.analyses.health.noise.levels import MICROSEISM_BAND, watched_bands
from noisemon.science.arrays import Array
from noisemon.science.baseline import excess_limits
from noisemon.science.recovery import surplus_db
from noisemon.store.project import Project
from noisemon.store.query import ComputedTable
from noisemon.times import HOURS_PER_DAY

_GROWN_SHARE = 0.8
"""A baseline is young until it has this share of `noise.baseline_days`, allowing for gaps."""


class BandLimits(NamedTuple):
    """The size of the excess that counts. Each is (rows, bands)."""

    hours_db: Array
    day_db: Array
    fall_db: Array
    """What a fall must reach besides, to be more than a return to normal."""


class BandState(StrEnum):
    """Why a band has no limits, or those that it has. The first that fits is given."""

    LEARNING = "learning"
    """No verdict: it has too few hours for a baseline."""
    ALONE = "no neighbour"
    """No verdict: no neighbour has a baseline in this band."""
    REVISED = "metadata changed"
    """No verdict until its spectra follow the new metadata."""
    YOUNG = "young"
    """Its limits allow for how little of its weather it has seen."""
    RESTLESS = "restless"
    """Its limits are above the threshold because of its own scatter."""
    STEADY = "steady"


class NoiseLimit(NamedTuple):
    """One octave of one channel. The limits are null while it gets no verdict."""

    channel: str
    calibrated: bool
    period_min_s: float
    period_max_s: float
    state: BandState
    history_h: int | None
    """The hours that its baseline had to go by. Null if they were not stored."""
    limit_db: float | None
    """The excess that raises an alert when it lasts `noise.window_h`."""
    day_limit_db: float | None
    """The same over four windows."""
    fall_limit_db: float | None
    """What a fall must reach besides."""


_WITHOUT_VERDICT = (BandState.LEARNING, BandState.ALONE, BandState.REVISED)


def band_limits(project: Project, baselines: Baselines) -> BandLimits:
    """A fall counts from the neighbours' level, if the baseline may be that of a disturbed spell.

    Only a band that has been steady for a whole baseline has shown that its surplus is its normal.
    """
    threshold_db = project.settings.noise.threshold_db
    limits = excess_limits(baselines.baseline, threshold_db)
    is_proven = ~_is_young(project, baselines) & (limits.hours_db <= threshold_db)
    recovery_db = np.where(is_proven, 0, _surplus_db(project, baselines))
    return BandLimits(limits.hours_db, limits.day_db, fall_db=recovery_db + threshold_db)


def _is_young(project: Project, baselines: Baselines) -> Array:
    whole_hours = project.settings.noise.baseline_days * HOURS_PER_DAY
    return np.asarray(baselines.history_hours < _GROWN_SHARE * whole_hours)


def _surplus_db(project: Project, baselines: Baselines) -> Array:
    """Without the microseism, a recovery cannot be told from a loss of gain, so there is none."""
    bands = watched_bands(project)
    if MICROSEISM_BAND not in bands:
        return np.zeros_like(baselines.range_db)
    column = bands.index(MICROSEISM_BAND)
    return surplus_db(baselines.usual_db, baselines.neighbours, baselines.calibrated, column)


def _states(project: Project, baselines: Baselines, limits: BandLimits) -> Array:
    """(rows, bands): the values of `BandState`."""
    is_revised = np.isin(baselines.stations, list(revised_stations(project)))
    conditions = {
        BandState.LEARNING: np.isnan(baselines.usual_db[:, 0]),
        BandState.ALONE: np.isnan(baselines.range_db),
        BandState.REVISED: is_revised[:, None],
        BandState.YOUNG: _is_young(project, baselines),
        BandState.RESTLESS: limits.hours_db > project.settings.noise.threshold_db,
    }
    return np.select(list(conditions.values()), list(conditions), BandState.STEADY)


def _limit_rows(project: Project) -> Iterator[NoiseLimit]:
    baselines = stored_baselines(project)
    if baselines is None:
        return
    bands = watched_bands(project)
    limits = band_limits(project, baselines)
    states = _states(project, baselines, limits)
    hours = baselines.history_hours
    # A band that a channel does not record, as one beyond its Nyquist period, has no row.
    is_recorded = (hours > 0) | np.isfinite(baselines.usual_db[:, 0])
    for row, column in np.argwhere(is_recorded):
        state = BandState(states[row, column])
        hours_db, day_db, fall_db = (
            None if state in _WITHOUT_VERDICT else round(float(limit_db[row, column]), 1)
            for limit_db in limits
        )
        yield NoiseLimit(
            channel=str(baselines.channels[row]),
            calibrated=bool(baselines.calibrated[row]),
            period_min_s=2.0 ** bands[column],
            period_max_s=2.0 ** (bands[column] + 1),
            state=state,
            history_h=None if np.isnan(hours[row, column]) else int(hours[row, column]),
            limit_db=hours_db,
            day_limit_db=day_db,
            fall_limit_db=fall_db,
        )


NOISE_LIMITS = ComputedTable(
    "noise_limits",
    "The change that raises a noise alert in each channel and octave, or why none can yet.",
    NoiseLimit,
    key=("channel", "calibrated", "period_min_s"),
    compute=_limit_rows,
)
