"""When a station's horizontals count as turned or miswired, and what the alert says."""

from collections.abc import Container, Sequence

from noisemon.alerts.lifecycle import Finding, open_alerts, update_alerts
from noisemon.analyses.diagnosis.orientation.table import RUN_EVERY_S, Orientation
from noisemon.analyses.diagnosis.orientation.wiring import describe_turn
from noisemon.science.orientation import Cause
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

WRONG_AXES = (Cause.REFLECTION, Cause.LEANING)
"""The faults that no heading describes. The row's reason says what they are."""


def raise_alerts(
    project: Project,
    orientations: Sequence[Orientation],
    causes: Sequence[Cause],
    now_ns: int,
    explained: Container[str] = (),
) -> None:
    """A finding must last for two runs. An alert is cleared only by a heading that is right.

    The `explained` stations have another fault that spoils their headings, and get no new alert.
    """
    threshold_deg = project.settings.clock.orientation_deg
    alerts = open_alerts(project, RULE)
    onsets_ns = {alert.station: alert.onset for alert in alerts}
    pending = {alert.station for alert in alerts if alert.raised is None}
    firing = onsets_ns.keys() - pending
    findings = [
        finding_of(orientation, cause, threshold_deg, onsets_ns.get(orientation.station))
        for orientation, cause in zip(orientations, causes, strict=True)
        if orientation.station in firing or orientation.station not in explained
    ]
    sound = {
        each.station
        for each in orientations
        if each.error_deg is not None and abs(each.error_deg) <= threshold_deg
    }
    update_alerts(
        project,
        RULE,
        now_ns,
        [finding for finding in findings if finding is not None],
        judged=pending | sound,
        raise_after_s=RUN_EVERY_S,
        clear_after_s=RUN_EVERY_S,
    )


def finding_of(
    orientation: Orientation, cause: Cause, threshold_deg: float, open_since_ns: int | None
) -> Finding | None:
    """None unless the sensor is at fault. `open_since_ns` is the onset of an open alert."""
    if orientation.pairs < MIN_PAIRS:
        return None
    station = orientation.station
    error_deg = orientation.error_deg
    sigma_deg = orientation.sigma_deg
    onset_ns = orientation.start if open_since_ns is None else open_since_ns
    since = f"since {iso(onset_ns)} or earlier"
    basis = f"Evidence: the Rayleigh waves of {orientation.pairs} pairs."
    if cause in WRONG_AXES:
        message = f"At {station}, {orientation.reason}. It has been so {since}. {basis}"
    else:
        if error_deg is None or sigma_deg is None:
            return None
        if abs(error_deg) <= _limit_deg(sigma_deg, threshold_deg, open_since_ns is not None):
            return None
        message = (
            f"The horizontals of {station} point {describe_turn(error_deg, sigma_deg)} "
            f"of their stated azimuths, {since}. {basis}{_caveats(error_deg, orientation.reason)}"
        )
    evidence = {
        "cause": cause.value,
        "error_deg": error_deg,
        "sigma_deg": sigma_deg,
        "pairs": orientation.pairs,
    }
    return Finding("orientation", station, onset_ns, error_deg, message, evidence=evidence)


def _limit_deg(sigma_deg: float, threshold_deg: float, is_open: bool) -> float:
    limit_deg = max(threshold_deg, threshold_deg / 2 + ALERT_SIGMAS * sigma_deg)
    return OPEN_ALERT_SHARE * limit_deg if is_open else limit_deg


def _caveats(error_deg: float, reason: str | None) -> str:
    """Sentences on what else would look like this turn, each with a space before it."""
    caveats = f" But {reason}." if reason else ""
    if abs(error_deg) > LIKE_REVERSAL_DEG:
        caveats += " A vertical that has always been reversed looks the same."
    return caveats
