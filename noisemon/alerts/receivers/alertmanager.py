"""Prometheus Alertmanager, through version 2 of its API.

An alert there is known by its labels, and is resolved at its `endsAt` unless it is posted again.
The time until then is called its lease here.
"""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar
from urllib.parse import quote, urlsplit

from pydantic import SecretStr

from noisemon.alerts.events import Event
from noisemon.alerts.lifecycle import Severity
from noisemon.alerts.message import Message, RefusedError
from noisemon.alerts.receivers.json_call import call
from noisemon.store.operator import Silence
from noisemon.times import HOUR, MINUTE, iso

FIRING_LEASE_NS = 4 * HOUR
"""Long enough that stopping noisemon for maintenance resolves no alert there."""

TEST_LEASE_NS = 2 * MINUTE
"""Outlasts the 30 s for which Alertmanager by default holds back a new group of alerts."""

_LEASES_NS = {Event.TEST: TEST_LEASE_NS, Event.CLEARED: 0}

_SET_OR_CHARACTER = re.compile(r"\[[^\]]+\]|.")
_WILDCARDS = {"*": ".*", "?": "."}


@dataclass(frozen=True)
class Alertmanager:
    """One server. Its URL may be given with or without the path of the alerts."""

    url: SecretStr
    timeout_s: float

    batch_size: ClassVar[int] = 200
    """A whole network's alerts take few posts, and each post stays small."""

    def send(self, messages: Sequence[Message]) -> None:
        """Post the messages together.

        Alerts that share a cause stay apart, so that each is routed and silenced by its own labels.
        They have the label `cause` in common, by which Alertmanager can group them.
        """
        posts = []
        for message in messages:
            for alert in message.members or [message.alert]:
                posts += _posts(replace(message, alert=alert, members=()))
        self._call("POST", "alerts", posts)

    def silence(self, network: str, silence: Silence) -> str:
        """Copy one of our silences, and return its id there."""
        body = {
            "matchers": [
                {"name": "network", "value": network, "isRegex": False},
                {"name": "alertname", "value": as_regex(silence.kind), "isRegex": True},
                {"name": "station", "value": as_regex(silence.station), "isRegex": True},
            ],
            "startsAt": iso(silence.start),
            "endsAt": iso(silence.end),
            "createdBy": silence.by or "noisemon",
            "comment": silence.comment or "a silence in noisemon",
        }
        reply = self._call("POST", "silences", body)
        return str(reply.get("silenceID", "")) if isinstance(reply, dict) else ""

    def end_silence(self, remote_id: str) -> None:
        """End the silence that has this id there. A refusal means that it is gone already."""
        with suppress(RefusedError):
            self._call("DELETE", f"silence/{quote(remote_id, safe='')}", None)

    def _call(self, method: str, path: str, body: Any) -> Any:
        parts = urlsplit(self.url.get_secret_value())
        prefix = parts.path.rstrip("/").removesuffix("/api/v2/alerts")
        url = parts._replace(path=f"{prefix}/api/v2/{path}").geturl()
        return call(method, url, body, self.timeout_s, read=True)


def _posts(message: Message) -> list[dict[str, Any]]:
    """What brings Alertmanager up to date with one alert.

    The severity and the cause are labels, and other labels would make another alert there. So
    they change only with an escalation, which ends the alert that had the old ones.
    """
    alert = message.alert
    lease_ns = _LEASES_NS.get(message.event, FIRING_LEASE_NS)
    cause_key = alert.announced_cause
    if message.event in (Event.RAISED, Event.ESCALATED):
        cause_key = alert.shared.key if alert.shared else None
    posts = [_postable_alert(message, alert.severity, cause_key, lease_ns)]
    if message.event is Event.ESCALATED:
        posts.append(_postable_alert(message, alert.announced, alert.announced_cause, lease_ns=0))
    return posts


def _postable_alert(
    message: Message, severity: Severity | None, cause_key: str | None, lease_ns: int
) -> dict[str, Any]:
    """The JSON that the API's schema calls a `postableAlert`."""
    alert = message.alert
    labels = {
        "alertname": alert.kind,
        "station": alert.station,
        "severity": severity,
        "network": message.network,
        "alert_id": alert.id,
        "source": "noisemon",
        "cause": cause_key,
    }
    annotations = {
        "summary": alert.shared.summary if alert.shared else f"{alert.kind}, {message.place}",
        "description": alert.message,
        "onset": iso(alert.onset),
        "value": alert.value,
    }
    return {
        "labels": _known_as_text(labels),
        "annotations": _known_as_text(annotations),
        "startsAt": iso(message.queued_ns),
        "endsAt": iso(message.queued_ns + lease_ns),
    }


def _known_as_text(values: Mapping[str, object]) -> dict[str, str]:
    return {name: str(value) for name, value in values.items() if value is not None}


def as_regex(pattern: str) -> str:
    """The regular expression for a shell pattern with *, ? and [sets]."""
    parts = []
    for part in _SET_OR_CHARACTER.findall(pattern):
        is_set = len(part) > 1
        if is_set:
            parts.append(part.replace("[!", "[^"))
        else:
            parts.append(_WILDCARDS.get(part, re.escape(part)))
    return "".join(parts)
