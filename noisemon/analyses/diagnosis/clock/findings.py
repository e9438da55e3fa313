"""The clock_error and polarity alerts, and what they say."""

from collections.abc import Mapping

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.diagnosis.clock.history import record_evidence
from noisemon.analyses.diagnosis.clock.tables import SEGMENTS, ClockSegment, SegmentKind
from noisemon.analyses.diagnosis.clock.verdicts import Episode
from noisemon.store.project import Project
from noisemon.times import MINUTE, describe_duration, floor_to, iso

_CRITICAL = 5
"""An error of this many times the threshold is critical."""


def raise_alerts(
    project: Project, episodes: Mapping[str, Episode], doubted: list[str], now_ns: int
) -> None:
    """`doubted` are the stations among which the network cannot tell who is wrong."""
    segments = project.table(SEGMENTS)
    findings = []
    confirmed = {station: each for station, each in episodes.items() if each.confirmed}
    for station, episode in confirmed.items():
        if not episode.ambiguous:
            rows = segments.where(station=station, reversed=False).order_by("onset").rows()
            findings.append(_clock_error(project, station, episode, rows, now_ns))
    if unsure := {station: each for station, each in confirmed.items() if each.ambiguous}:
        findings.append(_disagreement(unsure, doubted))
    reversals = segments.where(reversed=True, end=None).order_by("onset").rows()
    findings += [_reversal(row) for row in reversals if row.kind is not SegmentKind.UNATTRIBUTED]
    if split := [row for row in reversals if row.kind is SegmentKind.UNATTRIBUTED]:
        findings.append(_split(split))
    update_alerts(project, "clock", now_ns, findings)


def _when(time_ns: int) -> str:
    return iso(floor_to(time_ns, MINUTE))


def _clock_error(
    project: Project, station: str, episode: Episode, rows: list[ClockSegment], now_ns: int
) -> Finding:
    last = rows[-1] if rows and rows[-1].end is None else None
    first, earlier = last, {row.end: row for row in rows}
    while first and first.onset in earlier:
        first = earlier.pop(first.onset)
    onset_ns = first.onset if first else episode.since_ns
    static = first is not None and first.kind is SegmentKind.STATIC
    drift = last.drift_s_per_day if last else None
    records = record_evidence(project, station, onset_ns, now_ns)
    message = (
        f"{station} stamps its samples {abs(episode.error_s):.2f} ± {episode.sigma_s:.2f} s "
        f"{'late' if episode.error_s > 0 else 'early'}"
        + (f", drifting by {1000 * drift:+.0f} ms a day," if drift else "")
        + (" since before monitoring began" if static else f" since {_when(onset_ns)}")
        + f". Evidence: {episode.pairs} pairs "
        + (
            "whose two sides are offset alike"
            if static
            else f"in the {describe_duration(episode.stack_s)} stack"
        )
        + _record_remarks(records)
    )
    evidence = {
        "error_s": episode.error_s,
        "sigma_s": episode.sigma_s,
        "drift_s_per_day": drift,
        "stack_s": episode.stack_s,
        "pairs": episode.pairs,
        "jump_snr": max((snr for _, snr in episode.jumps), default=None),
    }
    grave = abs(episode.error_s) >= _CRITICAL * project.settings.clock.threshold_s
    return Finding(
        "clock_error",
        station,
        onset_ns,
        episode.first_s,
        message,
        "critical" if grave else "warning",
        evidence=evidence | records,
    )


def _record_remarks(records: Mapping[str, float | None]) -> str:
    step_s, quality = records["stamp_step_near_onset_s"], records["lowest_timing_quality"]
    remarks = (
        [f"the record stamps step by {step_s:+.2f} s near the onset"]
        if step_s and abs(step_s) > 0.05
        else []
    )
    remarks += (
        [f"timing quality is down to {quality:.0f}%"]
        if quality is not None and quality < 80
        else []
    )
    remarks += ["the clock reports no lock"] if records["locked_share"] == 0 else []
    return "".join(f"; {remark}" for remark in remarks) + "."


def _disagreement(unsure: Mapping[str, Episode], doubted: list[str]) -> Finding:
    episode = max(unsure.values(), key=lambda each: abs(each.error_s))
    names = sorted({*unsure, *doubted})
    onset_ns = min([episode.since_ns, *(time_ns for time_ns, _ in episode.jumps)])
    listed = ", ".join(names[:12]) + (" and others" if len(names) > 12 else "")
    message = (
        f"The clocks of {listed} disagree by {abs(episode.error_s):.2f} ± {episode.sigma_s:.2f} s "
        f"since {_when(onset_ns)}, and the network cannot tell which is wrong. "
        "Name a station that you trust in clock.trusted."
    )
    evidence = {"stations": names, "sigma_s": episode.sigma_s, "stack_s": episode.stack_s}
    return Finding("clock_error", None, onset_ns, abs(episode.error_s), message, evidence=evidence)


def _reversal(segment: ClockSegment) -> Finding:
    station = segment.station
    message = (
        f"{station} has had its vertical reversed since {_when(segment.onset)}. "
        "Evidence: its correlations match their references with the opposite sign."
    )
    if segment.onset_sigma_s is None:
        message = (
            f"{station} has had its vertical reversed since before monitoring began. Evidence: at "
            "long periods its correlations have the opposite sign to the other stations'."
        )
    return Finding("polarity", station, segment.onset, -1.0, message, "critical")


def _split(segments: list[ClockSegment]) -> Finding:
    names, onset_ns = ", ".join(row.station for row in segments), segments[0].onset
    message = (
        f"Since {_when(onset_ns)} the polarity of {names} is opposite to that of as many other "
        "stations, and the network cannot tell which is reversed. "
        "Name a station that you trust in clock.trusted."
    )
    return Finding("polarity", None, onset_ns, -1.0, message)
