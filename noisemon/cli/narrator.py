"""Tell the user of the demo what the daemons find, as they find it."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from noisemon import analyses
from noisemon.times import iso

if TYPE_CHECKING:
    from noisemon.store.project import Project


class Narrator:
    """`found` becomes true once the station with the planted fault has a clock alert."""

    def __init__(self, project: "Project", faulty_station: str) -> None:
        self.found = False
        self._project = project
        self._faulty_station = faulty_station
        self._told: set[Hashable] = set()

    def watch(self) -> bool:
        """Print what is new. It returns False, since it never asks the supervisor to stop."""
        self._tell_of_dashboard()
        self._tell_of_alerts()
        if "events" in analyses.NAMES:
            self._tell_of_events()
        return False

    def _tell_of_dashboard(self) -> None:
        from noisemon.store.heartbeat import read_heartbeat
        from noisemon.web.access import project_token

        beat = read_heartbeat(self._project.state, "serve")
        if beat and beat.address:
            self._say("address", f"Dashboard: {beat.address}  (Ctrl-C stops the demo)")
            self._say("token", f"Token for acknowledging alerts: {project_token(self._project)}")

    def _tell_of_alerts(self) -> None:
        from noisemon.alerts.lifecycle import open_alerts

        for alert in open_alerts(self._project):
            if alert.raised is None:
                continue
            if alert.kind == "clock_error" and alert.station == self._faulty_station:
                self.found = True
            self._say(alert.id, f"Found at {iso(alert.raised)}: {alert.kind}: {alert.message}")

    def _tell_of_events(self) -> None:
        from noisemon.analyses.events.tables import EVENTS

        for event in self._project.table(EVENTS).where(status="ok").order_by("rank").rows():
            place = f"{event.lat:.3f}, {event.lon:.3f}, within {event.major_km:.1f} km"
            self._say(event.event_id, f"Relocated {event.event_id} to {place}.")

    def _say(self, topic: Hashable, text: str) -> None:
        if topic not in self._told:
            self._told.add(topic)
            print(text, flush=True)
