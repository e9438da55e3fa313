"""One alert for many stations that fail in the same way."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from noisemon.alerts.lifecycle import Finding, rank

_MOST_NAMED = 8


def listed(names: Iterable[str]) -> str:
    """The first few names, and a count of the rest."""
    ordered = sorted(names)
    more = f" and {len(ordered) - _MOST_NAMED} more" * (len(ordered) > _MOST_NAMED)
    return ", ".join(ordered[:_MOST_NAMED]) + more


def gathered(findings: Sequence[Finding], size: int, subject: str, what: str) -> list[Finding]:
    """The findings, or one in their place if they concern `size` stations or more.

    `what` continues the words "12 stations". The shared finding has the gravest severity, and
    the onset and value of the earliest.
    """
    stations = sorted({finding.station for finding in findings if finding.station})
    if len(stations) < size:
        return list(findings)
    return [
        replace(
            min(findings, key=lambda finding: finding.onset_ns),
            station=None,
            message=f"{len(stations)} stations {what}: {listed(stations)}.",
            severity=max((finding.severity for finding in findings), key=rank),
            subject=subject,
            evidence={"stations": stations},
        )
    ]
