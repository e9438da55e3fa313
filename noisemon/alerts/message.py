"""What a receiver is told, and how a receiver fails."""

from collections.abc import Sequence
from dataclasses import dataclass

from noisemon.alerts.events import Event
from noisemon.alerts.grouping import as_one
from noisemon.alerts.lifecycle import LoggedAlert, stations_of
from noisemon.errors import NoisemonError
from noisemon.store.query import Shown
from noisemon.times import iso


class UnreachableError(NoisemonError):
    """The receiver takes nothing at present. The text is fit to show: it holds no secret."""


class RefusedError(UnreachableError):
    """The receiver refuses this message, and may take others."""


@dataclass(frozen=True)
class Message:
    """News of one alert, or of several that share a cause, from the network of that name.

    `queued_ns` is by the wall clock. It is unique to the message, and the same in every retry.
    """

    network: str
    event: Event
    alert: LoggedAlert
    queued_ns: int
    members: tuple[LoggedAlert, ...] = ()
    """Where the news is of several alerts, these are they, and `alert` sums them up."""

    @staticmethod
    def about(
        network: str, event: Event, alerts: Sequence[LoggedAlert], queued_ns: int
    ) -> "Message":
        """The one message for these alerts. If there are several, they must share a cause."""
        if len(alerts) == 1:
            return Message(network, event, alerts[0], queued_ns)
        return Message(network, event, as_one(alerts), queued_ns, members=tuple(alerts))

    @property
    def place(self) -> str:
        """The alert's station, the number of its members' stations, or the word "network"."""
        if self.members:
            stations = stations_of(self.alert)
            return stations[0] if len(stations) == 1 else f"{len(stations)} stations"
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
        cause = self.alert.shared
        if cause and not self.members:
            # A station that joins the others later, or outlasts them, is still told with its cause.
            description = f"{one_line(cause.summary).rstrip('.')}. {description}"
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
            "evidence": alert.shown_evidence,
        }

    @property
    def member_fields(self) -> list[Shown]:
        """What tells the members apart. It is brief, since a whole network may share a cause."""
        return [
            {
                "id": alert.id,
                "kind": alert.kind,
                "station": alert.station,
                "severity": alert.severity,
                "onset": iso(alert.onset),
                "value": alert.value,
            }
            for alert in self.members
        ]


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would mean something in a header."""
    printable = "".join(character if character.isprintable() else " " for character in text)
    return " ".join(printable.split())
