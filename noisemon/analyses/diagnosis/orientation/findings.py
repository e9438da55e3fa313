"""When a station's horizontals count as turned, and what the alert says."""

from collections.abc import Sequence

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.diagnosis.orientation.table import RUN_EVERY_S, Orientation
from noisemon.store.project import Project
from noisemon.times import iso

RULE = "orientation"

ALERT_SIGMAS = 4
"""An error must exceed the threshold, and half of it by this many sigmas. This trades false alerts
on noisy stations against the data that a true one needs."""

OPEN_ALERT_SHARE = 0.7
"""An open alert lasts down to this share of the limit, so that one near it does not flicker."""

MIN_PAIRS = 2
"""The waves of a single pair may have been bent off the great circle."""

LIKE_REVERSAL_DEG = 160
"""From here on, an error is near enough to half a turn that the message names the other cause."""


def raise_alerts(project: Project, orientations: Sequence[Orientation], now_ns: int) -> None:
    """A finding must last for two runs. A station without an estimate keeps its alert."""
    threshold_deg = project.settings.clock.orientation_deg
    onsets_ns = {alert.station: alert.onset for alert in open_alerts(project, RULE)}
    findings = [
        finding_of(orientation, threshold_deg, onsets_ns.get(orientation.station))
        for orientation in orientations
    ]
    update_alerts(
        project,
        RULE,
        now_ns,
        [finding for finding in findings if finding is not None],
        judged={each.station for each in orientations if each.error_deg is not None},
        raise_after_s=RUN_EVERY_S,
        clear_after_s=RUN_EVERY_S,
    )


def finding_of(
    orientation: Orientation, threshold_deg: float, open_since_ns: int | None
) -> Finding | None:
    """None unless the horizontals are turned. `open_since_ns` is the onset of an open alert."""
    station = orientation.station
    error_deg = orientation.error_deg
    sigma_deg = orientation.sigma_deg
    if error_deg is None or sigma_deg is None or orientation.pairs < MIN_PAIRS:
        return None
    limit_deg = max(threshold_deg, threshold_deg / 2 + ALERT_SIGMAS * sigma_deg)
    if open_since_ns is not None:
        limit_deg *= OPEN_ALERT_SHARE
    if abs(error_deg) <= limit_deg:
        return None

    onset_ns = orientation.start if open_since_ns is None else open_since_ns
    sense = "clockwise" if error_deg > 0 else "anticlockwise"
    message = (
        f"The horizontals of {station} point {abs(error_deg):.0f} ± {sigma_deg:.0f} degrees "
        f"{sense} of their stated azimuths, since {iso(onset_ns)} or earlier. "
        f"Evidence: the Rayleigh waves of {orientation.pairs} pairs."
    )
    if abs(error_deg) > LIKE_REVERSAL_DEG:
        message += " A vertical that has always been reversed looks the same."
    evidence = {"error_deg": error_deg, "sigma_deg": sigma_deg, "pairs": orientation.pairs}
    return Finding("orientation", station, onset_ns, error_deg, message, evidence=evidence)
