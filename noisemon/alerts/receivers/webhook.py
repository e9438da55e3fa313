"""Any service that takes one JSON object for each message."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

from pydantic import SecretStr

from noisemon.alerts.message import Message
from noisemon.alerts.receivers.json_call import call


@dataclass(frozen=True)
class Webhook:
    """A URL to post to. docs/alerts.md lists the fields."""

    url: SecretStr
    timeout_s: float

    batch_size: ClassVar[int] = 1
    """Each post can fail by itself, so each is noted by itself."""

    def send(self, messages: Sequence[Message]) -> None:
        """Post the messages one by one."""
        for message in messages:
            body = {
                "event": message.event,
                # As text, because JavaScript's numbers cannot hold a time in nanoseconds.
                "message_id": str(message.queued_ns),
                "network": message.network,
                "text": message.text,
                **message.fields,
            }
            if message.members:
                body["alerts"] = message.member_fields
            call("POST", self.url.get_secret_value(), body, self.timeout_s)
