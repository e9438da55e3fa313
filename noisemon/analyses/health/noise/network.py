"""One notice when the whole network grows louder, as in a storm, which is no station's fault."""

from dataclasses import asdict, dataclass

import numpy as np

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.health.hysteresis import limit_in_force
from noisemon.analyses.health.noise.levels import describe_band
from noisemon.analyses.health.noise.windows import Window
from noisemon.analyses.sources import RECENT_DIRECTION
from noisemon.science.arrays import Array
from noisemon.science.baseline import lasting_change
from noisemon.science.robust import median
from noisemon.store.project import Project
from noisemon.times import DAY, DAY_S, HOUR, iso

_RULE = "network_noise"

_LASTING_WINDOWS = 3
"""A rise must last this many times `noise.window_h`. Fewer would give notice of more quakes."""

_MIN_CHANNELS = 2
"""One channel alone cannot tell the network's noise from its own."""

_CLEAR_AFTER_S = DAY_S
"""A lull in a stormy spell does not end its notice."""

_DIRECTION_AGE_NS = DAY
"""An older direction of the noise may be that of other weather."""


@dataclass(frozen=True)
class _Peak:
    """The highest rise so far, which is the notice's evidence."""

    rise_db: float
    band: int


def watch_network(project: Project, window: Window, rows: Array, now_ns: int) -> None:
    """Raise or clear the notice, going by those rows of the long window."""
    notice = _notice(project, window, rows)
    findings = [notice] if notice else []
    update_alerts(project, _RULE, now_ns, findings, clear_after_s=_CLEAR_AFTER_S)


def _notice(project: Project, window: Window, rows: Array) -> Finding | None:
    settings = project.settings.noise
    hours = _LASTING_WINDOWS * settings.window_h
    departure_db = window.departure_db[rows, -hours:]
    if len(departure_db) < _MIN_CHANNELS:
        return None
    alert = next(iter(open_alerts(project, _RULE)), None)
    rise_db = _common_rise_db(departure_db)
    if rise_db.max() < limit_in_force(settings.network_db, is_open=alert is not None):
        return None

    peak = _Peak(rise_db=round(float(rise_db.max()), 1), band=window.bands[rise_db.argmax()])
    onset_ns = window.end_ns - hours * HOUR
    if alert is not None:
        peak = max(peak, _Peak(**alert.evidence), key=lambda each: each.rise_db)
        onset_ns = alert.onset
    return Finding(
        kind="noise_level",
        station=None,
        onset_ns=onset_ns,
        value=peak.rise_db,
        message=_message(project, peak, onset_ns, window.end_ns),
        severity="notice",
        evidence=asdict(peak),
    )


def _common_rise_db(departure_db: Array) -> Array:
    """From (channels, hours, bands) to the lasting change of their median in each band, or 0."""
    enough = np.isfinite(departure_db).sum(axis=0) >= _MIN_CHANNELS
    common_db = np.where(enough, median(departure_db, axis=0), np.nan)
    (rise_db,) = lasting_change(common_db[None])
    return np.asarray(np.nan_to_num(rise_db))


def _message(project: Project, peak: _Peak, onset_ns: int, end_ns: int) -> str:
    message = (
        f"The whole network's noise has risen since {iso(onset_ns)}, by {peak.rise_db} dB at "
        f"{describe_band(peak.band)}, as in a storm or after a great earthquake."
    )
    direction = project.results.db.recall(RECENT_DIRECTION)
    if direction and abs(end_ns - direction.time) <= _DIRECTION_AGE_NS:
        message += (
            f" At {direction.period_min_s:g} to {direction.period_max_s:g} s it now comes "
            f"from azimuth {direction.azimuth_deg:.0f} degrees."
        )
    return message
