"""What a receiver is told, and how a receiver fails."""

from dataclasses import dataclass

from noisemon.alerts.events import Event
from noisemon.alerts.lifecycle import LoggedAlert
from noisemon.errors import NoisemonError
from noisemon.store.query import Shown
from noisemon.times import iso


class UnreachableError(NoisemonError):
    """The receiver takes nothing at present. The text is fit to show: it holds no secret."""


class RefusedError(UnreachableError):
    """The receiver refuses this message, and may take others."""


@dataclass(frozen=True)
class Message:
    """News of one alert, from the network of that name.

    `queued_ns` is by the wall clock. It is unique to the message, and the same in every retry.
    """

    network: str
    event: Event
    alert: LoggedAlert
    queued_ns: int

    @property
    def place(self) -> str:
        """The alert's station, or the word "network" if it has none."""
        return self.alert.station or "network"

    @property
    def headline(self) -> str:
        """A subject line, such as "[NEONOR2] WARNING: clock_error, 2D.NBB15"."""
        news = self.alert.severity if self.event is Event.RAISED else self.event
        return one_line(f"[{self.network}] {news.upper()}: {self.alert.kind}, {self.place}")

    @property
    def text(self) -> str:
        """The whole message in one line, for a chat."""
        description = one_line(self.alert.message)
        if self.event is Event.CLEARED:
            return f"{self.headline}. It was: {description}"
        return f"{self.headline}. {description}"

    @property
    def fields(self) -> Shown:
        """The columns of the alerts table, as users see them."""
        alert = self.alert
        return {
            "id": alert.id,
            "kind": alert.kind,
            "station": alert.station,
            "severity": alert.severity,
            "onset": iso(alert.onset),
            "raised": None if alert.raised is None else iso(alert.raised),
            "cleared": None if alert.cleared is None else iso(alert.cleared),
            "value": alert.value,
            "message": alert.message,
            "evidence": alert.evidence,
        }


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would mean something in a header."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.split())
