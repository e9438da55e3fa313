"""When a velocity change is worth an alert, and what the alert says."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.velocity_change.record import Day
from noisemon.analyses.velocity_change.tables import PERCENT
from noisemon.science.arrays import Array
from noisemon.science.velocity_change import StationMeans
from noisemon.store.project import Project
from noisemon.times import DAY_S, iso

RULE = "velocity"

ALERT_SIGMAS = 5
"""A change must exceed the threshold, and half of it by this many sigmas. It is high because
changing sources also stretch correlations, and every station is tested four times a day."""

OPEN_ALERT_SHARE = 0.6
"""An open alert lasts down to this share of the limit, so that one near it does not flicker."""

MIN_PAIRS = 2
"""A single pair cannot say at which of its ends the medium has changed."""

SHARED_BY = 0.7
"""A change is the network's when more than this share of the stations follow it. This trades a
flood of alerts with one cause against overlooking that only a part of the network has changed."""

OWN_SHARE = 0.5
"""Beside the network's alert, a station has its own if it departs by this share of the network's
change. No medium changes evenly, so a lower share would split a large change into many alerts."""

LASTING_S = DAY_S
"""A change must last this long, and be gone for as long. Days this far apart share no data."""


class Change(NamedTuple):
    """A change worth an alert. `station` is None for the network's, and `basis` is its evidence."""

    station: str | None
    dvv: float
    sigma: float
    basis: str


def raise_alerts(
    project: Project, day: Day, codes: Sequence[str], means: StationMeans, pair_count: int
) -> None:
    """Update the alerts. A network whose `pair_count` is 1 is judged by that pair alone."""
    onsets_ns = {alert.station: alert.onset for alert in open_alerts(project, RULE)}
    measured = means.pairs >= min(MIN_PAIRS, pair_count)
    threshold = project.settings.clock.velocity_change
    changes = find_changes(codes, means, measured, threshold, onsets_ns)
    findings = [finding_of(each, onsets_ns.get(each.station, day.start_ns)) for each in changes]
    judged: set[str | None] = {codes[i] for i in np.flatnonzero(measured).tolist()}
    if judged:
        judged.add(None)
    update_alerts(
        project,
        RULE,
        day.end_ns,
        findings,
        judged=judged,
        raise_after_s=LASTING_S,
        clear_after_s=LASTING_S,
    )


def find_changes(
    codes: Sequence[str],
    means: StationMeans,
    measured: Array,
    threshold: float,
    open_onsets_ns: Mapping[str | None, int],
) -> list[Change]:
    """The changes among the `measured` stations. One that most of them share counts only once."""
    is_open = [code in open_onsets_ns or None in open_onsets_ns for code in codes]
    limit = np.maximum(threshold, threshold / 2 + ALERT_SIGMAS * means.sigma)
    limit = np.where(is_open, OPEN_ALERT_SHARE * limit, limit)
    changed = measured & (np.abs(means.mean) > limit)
    if not changed.any():
        return []

    changes = []
    shared = _shared_change(means.mean[measured], means.sigma[measured], threshold)
    if shared is not None:
        changes.append(shared)
        # A station then has an alert of its own only if it clearly departs from the network.
        least_departure = max(threshold, OWN_SHARE * abs(shared.dvv))
        changed &= np.abs(means.mean - shared.dvv) > least_departure + ALERT_SIGMAS * means.sigma
    for i in np.flatnonzero(changed).tolist():
        basis = f"{means.pairs[i]} pairs"
        changes.append(Change(codes[i], float(means.mean[i]), float(means.sigma[i]), basis))
    return changes


def _shared_change(dvv: Array, sigma: Array, threshold: float) -> Change | None:
    """The stations' median change, if it is not small and most of them follow it."""
    median_dvv = float(np.median(dvv))
    follows = np.abs(dvv - median_dvv) < abs(median_dvv)
    if abs(median_dvv) > threshold / 2 and follows.mean() > SHARED_BY:
        return Change(None, median_dvv, float(np.median(sigma)), basis=f"{len(dvv)} stations")
    return None


def finding_of(change: Change, onset_ns: int) -> Finding:
    """A station's change is a warning, and the network's only a notice."""
    where = f"around {change.station}" if change.station else "across the network"
    size = f"{PERCENT * change.dvv:+.2f} ± {PERCENT * change.sigma:.2f}%"
    message = (
        f"Seismic velocity {where} has changed by {size} "
        f"since about {iso(onset_ns)}. Evidence: the correlations of {change.basis} "
        "are stretched, oppositely on their two sides."
    )
    return Finding(
        "velocity_change",
        change.station,
        onset_ns,
        change.dvv,
        message,
        "warning" if change.station else "notice",
        evidence={"dvv": change.dvv, "sigma": change.sigma},
    )
