"""Measure the heading of each station's horizontals, and alert when it is not as stated."""

from typing import NamedTuple

import numpy as np

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.diagnosis.clock.watch import Watch
from noisemon.errors import NotEnoughDataError
from noisemon.schedule.job import Job
from noisemon.science.arrays import Array
from noisemon.science.clock.templates import denoised
from noisemon.science.correlate import NINE
from noisemon.science.orientation import Headings, headings, votes
from noisemon.store.project import Project
from noisemon.store.tables import Table, Time
from noisemon.times import DAY, iso

_EVERY_S = 6 * 3600
_KEPT_RUNS = 56
_RECENT_RUNS = 2


class OrientationRow(NamedTuple):
    station: str
    error_deg: float | None
    sigma_deg: float | None
    pairs: int | None
    start: Time | None
    end: Time | None
    reason: str | None


ORIENTATION = Table(
    "orientation",
    "Each station's true minus stated azimuth, clockwise, from up to two weeks of data.",
    OrientationRow,
    key=("station",),
    span=("start", "end"),
)


def check_orientation(project: Project, now_ns: int) -> None:
    """Votes of the last runs are pooled, back to where the station's heading last changed."""
    if not project.stacks().recipe.horizontals:
        raise NotEnoughDataError('orientation needs components = "ZNE" in the main profile')
    watch = Watch(project)
    monitor, layout, saved = watch.monitor, watch.monitor.layout, watch.recalled("orientation")
    end_ns = (monitor.now + 1) * watch.tick_ns
    start_ns = max(int(saved["starts"][-1]) if saved else end_ns - watch.tick_ns, end_ns - 3 * DAY)
    starts = np.append(
        saved["starts"][-_KEPT_RUNS:] if saved else np.full(_KEPT_RUNS, start_ns), end_ns
    )
    ballots = np.roll(watch.by_pair(saved, "votes", (_KEPT_RUNS, 4)), -1, axis=1)
    memory = monitor.memory
    template = denoised(layout, monitor.every, memory.reference, memory.weight, memory.colour)
    newest = votes(layout, watch.aligned(start_ns, end_ns, len(NINE))[0], template)
    ballots[:, -1] = np.ascontiguousarray(newest, np.complex64).view(np.float32)
    by_end = ballots.view(np.complex64)
    ends = np.stack([layout.a, layout.b], axis=1)
    recent, earlier = (
        headings(layout, _pooled(part)) for part in np.split(by_end, [-_RECENT_RUNS], axis=1)[::-1]
    )
    turn_deg = np.abs((recent.error_deg - earlier.error_deg + 180) % 360 - 180)
    turned = turn_deg > 5 * np.hypot(recent.sigma_deg, earlier.sigma_deg)
    by_end[:, :-1] *= ~turned[ends][:, None]
    cast = layout.total(*(by_end != 0).astype(int).transpose(2, 0, 1)) > 0
    _report(watch, headings(layout, _pooled(by_end)), starts[cast.argmax(axis=1)], end_ns)
    watch.keep("orientation", {"votes": ballots, "starts": starts})


def _pooled(by_end: Array) -> Array:
    return np.asarray(by_end.sum(axis=1) / np.sqrt(np.maximum(np.count_nonzero(by_end, axis=1), 1)))


def _report(watch: Watch, found: Headings, since_ns: Array, now_ns: int) -> None:
    project, threshold_deg = watch.project, watch.project.settings.clock.orientation_deg
    onsets = {alert["station"]: alert["onset"] for alert in open_alerts(project, "orientation")}
    rows, findings, judged = [], [], set()
    for k, station in enumerate(watch.codes):
        error, sigma, pairs = (
            float(found.error_deg[k]),
            float(found.sigma_deg[k]),
            int(found.pairs[k]),
        )
        if watch.monitor.memory.track_sign[k] < 0 and abs(error) > 90:
            error -= np.copysign(
                180, error
            )  # only the vertical is reversed, which has its own alert
        reason = None if error == error else "no clear Rayleigh wave on its horizontals yet"
        rows.append((station, error, sigma, pairs, int(since_ns[k]), now_ns, reason))
        judged |= set() if reason else {station}
        limit_deg = max(threshold_deg, threshold_deg / 2 + 4 * sigma) * (
            0.7 if station in onsets else 1
        )
        if abs(error) > limit_deg and pairs >= 2:
            onset_ns = onsets.get(station, int(since_ns[k]))
            message = (
                f"The horizontals of {station} point {abs(error):.0f} ± {sigma:.0f} degrees "
                f"{'clockwise' if error > 0 else 'anticlockwise'} of their stated azimuths, since "
                f"{iso(onset_ns)} or earlier. Evidence: the Rayleigh waves of {pairs} pairs."
            )
            if abs(error) > 160:
                message += " A vertical that has always been reversed looks the same."
            evidence = {"error_deg": error, "sigma_deg": sigma, "pairs": pairs}
            findings.append(
                Finding("orientation", station, onset_ns, error, message, evidence=evidence)
            )
    ORIENTATION.put_tuples(project.results.db, rows)
    update_alerts(project, "orientation", now_ns, findings, judged, _EVERY_S, _EVERY_S)


JOBS = (
    Job(
        "orientation",
        "Measure the horizontals' headings.",
        check_orientation,
        _EVERY_S,
        after=("clock", "dvv"),
    ),
)
TABLES = (ORIENTATION,)
