"""The lines that the drill prints."""

from collections import Counter
from collections.abc import Sequence

from benchmarks.drill.faults import Fault
from benchmarks.drill.scenarios import SCENARIOS
from benchmarks.drill.scoring import Alert, Score
from noisemon.times import DAY_S

_NAME_WIDTH = max(len(name) for name in SCENARIOS)


def scenario_line(name: str, faults: Sequence[Fault], score: Score) -> str:
    """The verdict, the count of noise alerts, what was planted, and what noisemon made of it."""
    verdict = "right" if score.is_right else "WRONG"
    planted = ", ".join(_describe_fault(fault) for fault in faults) or "no fault"
    remarks = [f"[{planted}]"]
    if not score.is_right:
        remarks.append("; ".join([*score.shortcomings, *_describe_wrong(score.wrong_alerts)]))
    elif score.delays_h:
        remarks.append(f"named within {max(score.delays_h):.1f} h")
    noise = f"{score.noise_alert_count:3} noise alerts"
    return f"{name:{_NAME_WIDTH}}  {verdict} {noise}  {' '.join(remarks)}"


def totals_line(scores: Sequence[Score]) -> str:
    """The scenarios that were right, those with a wrong alert, and all the noise alerts."""
    right = sum(score.is_right for score in scores)
    misleading = sum(bool(score.wrong_alerts) for score in scores)
    noise = sum(score.noise_alert_count for score in scores)
    return (
        f"{right} of {len(scores)} scenarios right, "
        f"{misleading} with a wrong alert, {noise} noise alerts"
    )


def _describe_fault(fault: Fault) -> str:
    words = [fault.station or "all stations"]
    if fault.offset_s:
        words.append(f"{fault.offset_s:+.2f} s")
    if fault.drift and fault.station:
        words.append(f"{fault.drift * DAY_S:+.3f} s a day")
    elif fault.drift:
        words.append(f"dv/v {-fault.drift:+.1%}")
    if fault.gain != 1:
        words.append(f"times {fault.gain:g}")
    if fault.highpass_hz:
        words.append(f"corner at {1 / fault.highpass_hz:.1f} s")
    if fault.added_noise:
        words.append(f"noise times {fault.added_noise:g}")
    if fault.records_from:
        words.append(f"with the records of {fault.records_from}")
    words.append(f"from day {fault.onset_s / DAY_S:.2f}")
    return " ".join(words)


def _describe_wrong(alerts: Sequence[Alert]) -> list[str]:
    counts = Counter(f"{alert.kind} on {alert.station or 'the network'}" for alert in alerts)
    return [f"{count} wrong {subject}" for subject, count in sorted(counts.items())]
