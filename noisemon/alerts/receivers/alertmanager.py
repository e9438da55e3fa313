"""Prometheus Alertmanager, through version 2 of its API."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, urlsplit

from pydantic import SecretStr

from noisemon.alerts.message import Message, RefusedError
from noisemon.alerts.receivers.webhook import call
from noisemon.store.tables import Row
from noisemon.times import HOUR, MINUTE, iso

_LEASES_NS = {"test": 2 * MINUTE, "cleared": 0}
_LEASE_NS = 4 * HOUR
"""Alertmanager resolves an alert that it has not heard of for this long."""


@dataclass
class Alertmanager:
    url: SecretStr
    timeout_s: float
    batch: int = 200

    def send(self, messages: Sequence[Message]) -> None:
        """Labels identify an alert there, so an escalation also ends the milder alert."""
        posts = []
        for message in messages:
            lease_ns = _LEASES_NS.get(message.event, _LEASE_NS)
            posts.append(_post(message, message.alert["severity"], lease_ns))
            if message.event == "escalated":
                posts.append(_post(message, message.alert["announced"], 0))
        self._call("POST", "alerts", posts)

    def silence(self, network: str, silence: Row) -> str:
        """Copy one of ours, and return its id there."""
        patterns = {"alertname": silence["kind"], "station": silence["station"]}
        matchers = [{"name": n, "value": _regex(p), "isRegex": True} for n, p in patterns.items()]
        body = {
            "matchers": [{"name": "network", "value": network, "isRegex": False}, *matchers],
            "startsAt": iso(silence["start"]),
            "endsAt": iso(silence["end"]),
            "createdBy": silence["by"] or "noisemon",
            "comment": silence["comment"] or "a silence in noisemon",
        }
        reply = self._call("POST", "silences", body)
        return str(reply.get("silenceID", "")) if isinstance(reply, dict) else ""

    def end_silence(self, identity: str) -> None:
        with suppress(RefusedError):  # it is no longer known there
            self._call("DELETE", f"silence/{quote(identity, safe='')}", None)

    def _call(self, method: str, path: str, body: Any) -> Any:
        parts = urlsplit(self.url.get_secret_value())
        base = parts.path.rstrip("/").removesuffix("/api/v2/alerts")
        url = parts._replace(path=f"{base}/api/v2/{path}").geturl()
        return call(method, url, body, self.timeout_s, read=True)


def _post(message: Message, severity: str, lease_ns: int) -> Row:
    fields = message.fields
    labels = {"alertname": fields["kind"], "station": fields["station"], "severity": severity}
    labels |= {"network": message.network, "alert_id": fields["id"], "source": "noisemon"}
    notes = {"summary": f"{fields['kind']}, {fields['station'] or 'network'}"}
    notes |= {"description": fields["message"], "onset": fields["onset"], "value": fields["value"]}
    return {
        "labels": {name: str(value) for name, value in labels.items() if value is not None},
        "annotations": {name: str(value) for name, value in notes.items() if value is not None},
        "startsAt": iso(message.queued_ns),
        "endsAt": iso(message.queued_ns + lease_ns),
    }


def _regex(pattern: str) -> str:
    """For a pattern with *, ? and [sets]."""
    wild = {"*": ".*", "?": "."}
    return "".join(
        part.replace("[!", "[^") if len(part) > 1 else wild.get(part, re.escape(part))
        for part in re.findall(r"\[[^\]]+\]|.", pattern)
    )
