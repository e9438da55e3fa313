"""What an alert says of each cause: what is wrong, since when, and on what evidence."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from noisemon.analyses.diagnosis.clock.cases import Case
from noisemon.analyses.diagnosis.clock.response import response_changes
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.geodesy import destination
from noisemon.times import HOUR, MINUTE, floor_to, iso

_MS_PER_S = 1000


class _Words(NamedTuple):
    """Two sentences without their full stops, and any whole sentences that follow them."""

    fault: str
    evidence: str
    notes: Sequence[str] = ()


def when(time_ns: int) -> str:
    """A time to the minute."""
    return iso(floor_to(time_ns, MINUTE))


def since(case: Case) -> str:
    """The words that say when the fault began."""
    if not case.first.is_inherited or case.onset_ns != case.first.onset_ns:
        return f"since {when(case.onset_ns)}"
    if case.cause is Cause.CLOCK and not case.first.value:
        return f"since its first data, at {when(case.onset_ns)}"
    return "since before monitoring began"


def message_of(case: Case, remarks: Sequence[str] = (), keeps_out: bool = True) -> str:
    """`remarks` are further pieces of evidence, as phrases.

    Without `keeps_out`, the project leaves its stacks as they are.
    """
    words = _WORDS[case.cause](case)
    evidence = "; ".join([words.evidence, *remarks])
    sentences = [f"{words.fault}.", f"Evidence: {evidence}.", *words.notes]
    if case.cause.keeps_out and keeps_out:
        sentences.append("Its hours are kept out of the stacks.")
    if case.end_ns is not None:
        sentences.append(f"The fault ended at about {when(case.end_ns)}.")
    return " ".join(sentences)


def _pairs(case: Case) -> str:
    count = case.incident.pairs
    return "its pairs" if not count else "1 pair" if count == 1 else f"{count} pairs"


def _basis(case: Case) -> str:
    """The words that say how much data there were."""
    hours = round(case.incident.ticks * case.tick_ns / HOUR)
    return f"{_pairs(case)} over {hours} h" if hours else _pairs(case)


def _clock(case: Case) -> _Words:
    segment = case.segment
    error_s = case.present_value
    size = f"{abs(error_s):.2f} ± {case.sigma_at(case.present_ns):.2f} s"
    sense = "late" if error_s > 0 else "early"
    fault = f"{case.station} stamps its samples {size} {sense}"
    evidence = f"both sides of the correlations of {_basis(case)} have moved the same way"
    notes = []
    if segment.drift_s_per_day:
        fault += f", drifting by {_MS_PER_S * segment.drift_s_per_day:+.0f} ms a day,"
        if case.value is not None and f"{case.value:.2f}" != f"{error_s:.2f}":
            notes.append(f"The error was {case.value:+.2f} s when it was found.")
    elif segment.is_inherited:
        evidence = f"the two sides of the correlations of {_pairs(case)} are offset the same way"
    return _Words(f"{fault} {since(case)}", evidence, notes)


def _polarity(case: Case) -> _Words:
    evidence = "its correlations match their references with the opposite sign"
    if case.first.is_inherited:
        evidence = "its correlations have the opposite sign to the other stations'"
    return _Words(f"{case.station} has had its vertical reversed {since(case)}", evidence)


def _gain(case: Case) -> _Words:
    gain_db = case.segment.value
    size = f"{abs(gain_db):.1f} ± {case.segment.sigma:.1f} dB"
    sense = "higher" if gain_db > 0 else "lower"
    return _Words(
        f"The gain of {case.station} has been {size} {sense} than its metadata say {since(case)}",
        "against its neighbours, its noise level has stepped alike at every period, "
        "while its correlations are as they were",
    )


def _response(case: Case) -> _Words:
    fault = f"The response of {case.station} has not been what its metadata say {since(case)}"
    if case.incident.corner_s:
        old, new = map(_corner, case.incident.corner_s)
        fault += f", as if a sensor with a corner {old} had been replaced by one {new}"
    changes = response_changes(case)
    ends_and_middle = (changes[0], changes[len(changes) // 2], changes[-1])
    by_period = ", ".join(
        f"{each.gain_db:+.0f} dB and {each.phase_deg:+.0f} degrees at {each.period_s:.3g} s"
        for each in ends_and_middle
    )
    evidence = f"the phases of {_basis(case)} have changed with period in a way that no delay can"
    return _Words(fault, evidence, [f"Gain and phase have changed by about {by_period}."])


def _corner(corner_s: float) -> str:
    return f"near {corner_s:.3g} s" if math.isfinite(corner_s) else "beyond the band"


def _oblique(case: Case) -> _Words:
    return _Words(
        f"The vertical of {case.station} has not been vertical {since(case)}, "
        "as when a triaxial sensor sends its oblique axes",
        f"the phases of {_basis(case)} have changed with the direction that the waves come from",
    )


def _position(case: Case) -> _Words:
    fault = f"{case.station} has not been where its metadata say {since(case)}"
    azimuth_deg = case.incident.azimuth_deg
    if azimuth_deg is not None:
        distance_km = case.segment.value
        lat, lon = destination(case.place.lat, case.place.lon, azimuth_deg, distance_km)
        fault += (
            f": it stands {distance_km:.1f} ± {case.segment.sigma:.1f} km away at an azimuth of "
            f"{azimuth_deg:.0f} degrees, near latitude {float(lat):.4f}, longitude {float(lon):.4f}"
        )
    evidence = f"the waves of {_basis(case)} arrive early from one side, and late from the other"
    return _Words(fault, evidence)


def _exchange(case: Case) -> _Words:
    other = " or ".join(case.others)
    return _Words(
        f"The records of {case.station} have been those of {other}, which stands "
        f"{case.segment.value:.3g} km away, {since(case)}",
        f"{_basis(case)} match their references once the two names are exchanged",
    )


def _unexplained(case: Case) -> _Words:
    share = max(case.segment.value, 0)
    return _Words(
        f"The correlations of {case.station} have changed {since(case)}, and no known cause fits",
        f"{_basis(case)} have only {share:.0%} of their usual match with their references",
    )


_WORDS: Mapping[Cause, Callable[[Case], _Words]] = {
    Cause.CLOCK: _clock,
    Cause.POLARITY: _polarity,
    Cause.GAIN: _gain,
    Cause.RESPONSE: _response,
    Cause.OBLIQUE: _oblique,
    Cause.POSITION: _position,
    Cause.EXCHANGE: _exchange,
    Cause.UNEXPLAINED: _unexplained,
}
