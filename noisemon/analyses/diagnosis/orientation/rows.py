"""From a station's verdict to the heading and the reason that its row gives."""

import math
from typing import NamedTuple

from noisemon.analyses.diagnosis.orientation.wiring import (
    Horizontals,
    describe_reflection,
    plain_mistake,
)
from noisemon.science.angles import HALF_TURN_DEG
from noisemon.science.orientation import Cause, Verdicts

REASONS = {
    Cause.NO_WAVE: "no clear Rayleigh wave on its horizontals yet",
    Cause.LEANING: "the vertical is not vertical, as when a triaxial sensor sends its oblique axes",
    Cause.MAY_LEAN: "the horizontals move partly in phase with the vertical, which may be oblique",
    Cause.NO_FIT: "its pairs disagree: neither a turn nor a reflection of the horizontals fits",
}
"""Why a station with this cause has no heading."""

AMBIGUOUS = "the azimuths of its pairs cannot tell a turn from a reversed or exchanged horizontal"
UNTESTED = "its waves cannot show whether its axes are oblique"


class Heading(NamedTuple):
    """The columns of an `Orientation` that follow from the verdict."""

    error_deg: float | None = None
    sigma_deg: float | None = None
    reason: str | None = None


def heading_of(
    verdicts: Verdicts, station: int, channels: Horizontals, is_reversed: bool, threshold_deg: float
) -> Heading:
    """Only a turn has an error. `is_reversed` is whether the vertical is known to be reversed."""
    cause = Cause(verdicts.cause[station])
    if cause in REASONS:
        return Heading(reason=REASONS[cause])

    mirror_deg = float(verdicts.mirror.angle_deg[station])
    mirror_sigma_deg = float(verdicts.mirror.sigma_deg[station])
    error_deg = float(verdicts.turn.angle_deg[station])
    if is_reversed:
        mirror_deg += HALF_TURN_DEG
        error_deg = without_reversal_deg(error_deg)
    doubts = [UNTESTED] if verdicts.tilt.is_untested[station] else []
    if cause is Cause.REFLECTION:
        clause = describe_reflection(channels, mirror_deg, mirror_sigma_deg, threshold_deg)
        return Heading(reason=", though ".join([clause, *doubts]))

    if verdicts.is_ambiguous[station]:
        mistake = plain_mistake(channels, mirror_deg, mirror_sigma_deg, threshold_deg)
        doubts.insert(0, f"{AMBIGUOUS} (it may be that {mistake})" if mistake else AMBIGUOUS)
    sigma_deg = float(verdicts.turn.sigma_deg[station])
    return Heading(error_deg, sigma_deg, reason=", and ".join(doubts) or None)


def without_reversal_deg(error_deg: float) -> float:
    """The error of a station whose vertical is known to be reversed, which has its own alert.

    A reversed vertical looks like horizontals that are half a turn round. So of the two headings
    that fit, the one nearer to the stated azimuth is taken.
    """
    if abs(error_deg) > HALF_TURN_DEG / 2:
        return error_deg - math.copysign(HALF_TURN_DEG, error_deg)
    return error_deg
