"""What a receiver is told, and how a receiver fails."""

from dataclasses import dataclass

from noisemon.errors import NoisemonError
from noisemon.store.tables import Row
from noisemon.times import iso


class UnreachableError(NoisemonError):
    """The receiver takes nothing at present. The text is fit to show: it holds no secret."""


class RefusedError(UnreachableError):
    """The receiver refuses this message, and may take others."""


@dataclass(frozen=True)
class Message:
    """`event` is raised, escalated, reminder, cleared or test, and `alert` a row of the alert log.

    `queued_ns` is by the wall clock. It is unique to the message, and the same in every retry.
    """

    network: str
    event: str
    alert: Row
    queued_ns: int

    @property
    def headline(self) -> str:
        alert = self.alert
        state = alert["severity"] if self.event == "raised" else self.event
        return one_line(
            f"[{self.network}] {state.upper()}: {alert['kind']}, {alert['station'] or 'network'}"
        )

    @property
    def text(self) -> str:
        was = "It was: " * (self.event == "cleared")
        return f"{self.headline}. {was}{one_line(self.alert['message'])}"

    @property
    def fields(self) -> Row:
        """The columns of the alerts table, as users see them."""
        alert, times = self.alert, ("onset", "raised", "cleared")
        return (
            {name: alert[name] for name in ("id", "kind", "station", "severity")}
            | {name: None if alert[name] is None else iso(alert[name]) for name in times}
            | {name: alert[name] for name in ("value", "message", "evidence")}
        )


def one_line(text: str) -> str:
    """Without line breaks or control characters, which would mean something in a header."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
