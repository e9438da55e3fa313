"""The places to which alerts are sent."""

from collections.abc import Sequence
from typing import ClassVar, Protocol

from noisemon.alerts.message import Message
from noisemon.alerts.receivers.alertmanager import Alertmanager
from noisemon.alerts.receivers.mail import Mail
from noisemon.alerts.receivers.webhook import Webhook
from noisemon.settings.alerts import AlertSettings

__all__ = ["Alertmanager", "Receiver", "receivers"]


class Receiver(Protocol):
    """Anything that takes messages."""

    batch_size: ClassVar[int]
    """How many messages it takes at once."""

    def send(self, messages: Sequence[Message]) -> None:
        """Raises UnreachableError unless all of them were taken."""


def receivers(settings: AlertSettings) -> dict[str, Receiver]:
    """By name. A name counts from the settings' order, so a corrected URL keeps its queue."""
    found: dict[str, Receiver] = {}
    for number, url in enumerate(settings.webhooks, 1):
        found[f"webhook-{number}"] = Webhook(url, settings.timeout_s)
    for number, url in enumerate(settings.alertmanagers, 1):
        found[f"alertmanager-{number}"] = Alertmanager(url, settings.timeout_s)
    if settings.email_to:
        found["email"] = Mail(settings)
    return found
