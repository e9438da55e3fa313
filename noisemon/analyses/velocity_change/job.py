"""One run of the dv/v job: measure the last day against earlier data, record, and alert."""

import numpy as np

from noisemon.analyses.diagnosis import Watch
from noisemon.analyses.velocity_change.believed import believed_changes
from noisemon.analyses.velocity_change.findings import raise_alerts
from noisemon.analyses.velocity_change.record import Day, record_pairs, record_stations
from noisemon.analyses.velocity_change.reference import (
    References,
    grow_references,
    load_references,
    save_references,
)
from noisemon.errors import NotEnoughDataError
from noisemon.science.arrays import Array
from noisemon.science.velocity_change import VelocityChanges, station_means, velocity_changes
from noisemon.store.project import Project
from noisemon.times import HOUR_S

RUN_EVERY_S = 6 * HOUR_S
"""Runs share most of their day, so more of them would cost time and tell little that is new."""

MIN_REFERENCE_DAYS = 1 / 4
"""A pair is measured once its reference is one tick longer than this. This trades the noise of the
first estimates, which their sigma reflects, against the wait for them."""

ALERT_REFERENCE_DAYS = 3
"""Alerts wait for a reference this long. Against a shorter one, a passing change in the sources is
easily taken for a change in the medium. Nor is a change taken out of the data until then: a false
one would stretch much of the reference, and so confirm itself."""


def track_velocity(project: Project, now_ns: int) -> None:
    """The last day against a reference of earlier data, from which known changes are taken out."""
    watch = Watch(project)
    day = Day(start_ns=watch.end_ns - watch.day_ticks * watch.tick_ns, end_ns=watch.end_ns)
    references = load_references(watch)
    grow_references(watch, references, until_ns=day.start_ns)
    measurable = references.weight >= MIN_REFERENCE_DAYS * watch.day_ticks + 1
    if not measurable.any():
        save_references(watch, references)
        raise NotEnoughDataError("dv/v needs a day of data, and a reference from before that day")

    layout = watch.layout
    changes = _measure(watch, day, references, measurable)
    stretching = station_means(layout, changes.stretching, changes.stretching_sigma)
    mwcs = station_means(layout, changes.windows, changes.windows_sigma)
    record_pairs(project, day, watch.pairs, changes)
    record_stations(project, day, watch.codes, stretching, mwcs)
    if references.weight.max() >= ALERT_REFERENCE_DAYS * watch.day_ticks:
        raise_alerts(project, day, watch.codes, stretching, pair_count=len(watch.pairs))
        believed_dvv = believed_changes(stretching)
        references.believe((believed_dvv[layout.a] + believed_dvv[layout.b]) / 2)
    save_references(watch, references)


def _measure(watch: Watch, day: Day, references: References, measurable: Array) -> VelocityChanges:
    """Each pair's change. One that is not measurable is given an empty day, and so gets NaN."""
    traces, _ = watch.aligned(day.start_ns, day.end_ns)
    current = traces[:, 0] * measurable[:, np.newaxis]
    return velocity_changes(
        watch.layout,
        current,
        references.traces,
        references.weight,
        watch.history.memory.colour,
        watch.source_floor_rad,
    )
