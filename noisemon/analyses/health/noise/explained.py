"""The part of a station's excess that its `response_change` alert already tells of."""

from collections.abc import Iterable, Mapping

import numpy as np

from noisemon.alerts.lifecycle import LoggedAlert
from noisemon.analyses.channels import DEAD_DB
from noisemon.analyses.health.faults import alerts_since, is_response_change
from noisemon.analyses.health.noise.baselines import Baselines
from noisemon.analyses.health.noise.findings import Evidence
from noisemon.analyses.health.noise.levels import MICROSEISM_BAND, watched_bands
from noisemon.analyses.health.noise.windows import departure_and_excess_db, long_window_ns
from noisemon.science.arrays import Array
from noisemon.science.robust import median
from noisemon.store.project import Project
from noisemon.times import HOUR, ceil_to


def response_changes(project: Project, end_ns: int) -> dict[str, LoggedAlert]:
    """By station, its newest such alert that was firing in the hours judged at `end_ns`.

    One that has just cleared counts, since those hours still hold the wrong levels.
    """
    alerts = alerts_since(project, end_ns - long_window_ns(project))
    changes = sorted(filter(is_response_change, alerts), key=lambda alert: alert.id)
    return {alert.station: alert for alert in changes if alert.station}


def explained_excess_db(
    project: Project,
    baselines: Baselines,
    healthy: Array,
    changes: Mapping[str, LoggedAlert],
    noise_alerts: Iterable[LoggedAlert],
    end_ns: int,
) -> Array | None:
    """(rows, bands): the median excess in the long window after each change's onset, or else 0.

    It is measured, since a new response moves each band by another amount. Noise that comes on
    top of it later is a fault of its own. Without any change, the result is None.
    """
    if not changes:
        return None
    bands = np.array(watched_bands(project))
    explained_db = np.zeros((len(baselines.channels), len(bands)))
    for station, change in changes.items():
        rows = baselines.stations == station
        onset_ns = ceil_to(change.onset, HOUR)
        until_ns = min(onset_ns + long_window_ns(project), end_ns)
        if onset_ns < until_ns:
            _, excess_db = departure_and_excess_db(project, baselines, healthy, onset_ns, until_ns)
            explained_db[rows] = np.nan_to_num(median(excess_db[rows], axis=1))
    # A channel that has lost the microseism is still reported as dead.
    is_dead = (explained_db[:, bands == MICROSEISM_BAND] <= DEAD_DB).any(axis=1)
    explained_db[is_dead] = 0
    for alert in noise_alerts:
        if _came_first(alert, changes.get(alert.station or "")):
            blamed = Evidence(**alert.evidence)
            explained_db[np.ix_(baselines.channels == blamed.channel, bands == blamed.band)] = 0
    return explained_db


def _came_first(alert: LoggedAlert, change: LoggedAlert | None) -> bool:
    """Such an alert goes on, since to clear it would announce that the levels are normal again."""
    if change is None or change.raised is None:
        return False
    return alert.first_seen < change.raised
