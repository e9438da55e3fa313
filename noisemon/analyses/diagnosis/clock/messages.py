"""What an alert says of each cause: what is wrong, since when, and on what evidence."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.incident import Incident
from noisemon.science.diagnosis.timeline import Segment
from noisemon.science.geodesy import destination
from noisemon.times import HOUR, MINUTE, floor_to, iso

_MS_PER_S = 1000

_KEPT_OUT = " Its hours are kept out of the stacks."


@dataclass(frozen=True)
class Case:
    """An incident with all that its alert needs."""

    station: str
    incident: Incident
    segment: Segment
    """The newest of its segments."""
    onset_ns: int
    is_inherited: bool
    now_ns: int
    tick_ns: int
    place: tuple[float, float]
    """The stated latitude and longitude."""
    others: Sequence[str]

    @property
    def value(self) -> float:
        """For a clock, its error when the alert was raised, or just after its last jump."""
        noticed_ns = self.incident.noticed_ns or self.now_ns
        return float(self.segment.at(max(noticed_ns, self.segment.onset_ns)))

    @property
    def present_value(self) -> float:
        """The value now, or when the fault ended."""
        return float(self.segment.at(min(self.now_ns, self.segment.stop_ns)))

    @property
    def since(self) -> str:
        """The words that say when it began."""
        return (
            "since before monitoring began" if self.is_inherited else f"since {when(self.onset_ns)}"
        )

    @property
    def basis(self) -> str:
        """The words that say how much data there were."""
        hours = round(self.incident.ticks * self.tick_ns / HOUR)
        return f"{self.incident.pairs} pairs" + (f" over {hours} h" if hours else "")


def when(time_ns: int) -> str:
    """A time to the minute."""
    return iso(floor_to(time_ns, MINUTE))


def message_of(case: Case, remarks: Sequence[str] = ()) -> str:
    """`remarks` are further pieces of evidence, as phrases."""
    fault, evidence, advice = _WORDS[case.incident.cause](case)
    return f"{fault}. Evidence: {'; '.join([evidence, *remarks])}.{advice}"


def _clock(case: Case) -> tuple[str, str, str]:
    segment = case.segment
    error_s = case.present_value
    fault = f"{case.station} stamps its samples {abs(error_s):.2f} ± {segment.sigma:.2f} s "
    fault += "late" if error_s > 0 else "early"
    if segment.drift_s_per_day:
        fault += f", drifting by {_MS_PER_S * segment.drift_s_per_day:+.0f} ms a day"
        fault += f" from {case.value:+.2f} s at the alert," if case.value != error_s else ","
    evidence = f"both sides of {case.basis} have moved alike"
    if segment.is_inherited and segment.value:
        evidence = f"the waves of {case.incident.pairs} pairs arrive offset alike"
    return f"{fault} {case.since}", evidence, ""


def _polarity(case: Case) -> tuple[str, str, str]:
    evidence = "its correlations match their references with the opposite sign"
    if case.is_inherited:
        evidence = "its correlations have the opposite sign to the other stations'"
    return f"{case.station} has had its vertical reversed {case.since}", evidence, ""


def _gain(case: Case) -> tuple[str, str, str]:
    size = f"{case.value:+.1f} ± {case.segment.sigma:.1f} dB"
    fault = f"The gain of {case.station} has been {size} from what its metadata say {case.since}"
    evidence = "its level has stepped against its neighbours' at every period, but not its match"
    return fault, evidence, ""


def _response(case: Case) -> tuple[str, str, str]:
    fault = f"The response of {case.station} has not been what its metadata say {case.since}"
    if case.incident.corner_s:
        old, new = (
            f"{s:.2g} s" if np.isfinite(s) else "a long period" for s in case.incident.corner_s
        )
        fault += f": it is as if the sensor's corner had moved from {old} to {new}"
    fault += f", and the gain in the middle of the band by {case.value:+.1f} dB"
    return fault, f"the phases of {case.basis} have turned by period as no delay does", _KEPT_OUT


def _oblique(case: Case) -> tuple[str, str, str]:
    fault = (
        f"The vertical of {case.station} has not been vertical {case.since}, "
        "as when a triaxial sensor sends its oblique axes"
    )
    evidence = f"the two sides of {case.basis} have turned opposite ways, by each pair's azimuth"
    return fault, evidence, _KEPT_OUT


def _position(case: Case) -> tuple[str, str, str]:
    fault = f"{case.station} has not been where its metadata say {case.since}"
    azimuth_deg = case.incident.azimuth_deg
    if azimuth_deg is not None:
        lat, lon = destination(*case.place, azimuth_deg, case.value)
        fault += (
            f": it stands about {case.value:.1f} ± {case.segment.sigma:.1f} km away at azimuth "
            f"{azimuth_deg:.0f}, near {float(lat):.3f}, {float(lon):.3f}"
        )
    evidence = f"the paths of {case.basis} are longer or shorter, by each pair's azimuth"
    return fault, evidence, _KEPT_OUT


def _exchange(case: Case) -> tuple[str, str, str]:
    other = " or ".join(case.others)
    fault = (
        f"The records of {case.station} have been those of {other}, "
        f"{case.value:.0f} km away, {case.since}"
    )
    return fault, f"{case.basis} match each other's references", _KEPT_OUT


def _unexplained(case: Case) -> tuple[str, str, str]:
    fault = f"The correlations of {case.station} have changed {case.since}, and no known cause fits"
    evidence = f"{case.basis} have {max(case.value, 0):.0%} of their usual match"
    return fault, evidence, _KEPT_OUT


_WORDS: Mapping[Cause, Callable[[Case], tuple[str, str, str]]] = {
    Cause.CLOCK: _clock,
    Cause.POLARITY: _polarity,
    Cause.GAIN: _gain,
    Cause.RESPONSE: _response,
    Cause.OBLIQUE: _oblique,
    Cause.POSITION: _position,
    Cause.EXCHANGE: _exchange,
    Cause.UNEXPLAINED: _unexplained,
}
"""For each cause: the fault, its evidence, and a sentence to follow them."""
