"""Receivers on loopback, and a project that sends to them."""

import json
import threading
import time
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from noisemon.alerts.delivery import deliver
from noisemon.alerts.events import Event
from noisemon.alerts.lifecycle import Finding, LoggedAlert, SharedCause, update_alerts
from noisemon.alerts.message import Message
from noisemon.settings import FILE_NAME
from noisemon.settings.file import render, validate
from noisemon.store.project import Project
from noisemon.times import HOUR, parse_time

ONSET = parse_time("2015-10-05T06:00")


def project_with(folder, live=True, **alerts):
    (folder / FILE_NAME).write_text(render(validate({"alerts": alerts}, "settings")))
    return Project(folder, live=live)


def find(project, *stations, severity="warning", message="is 58 s early", hours=0, **waits):
    """The rule now finds exactly these stations at fault."""
    findings = [Finding("clock_error", s, ONSET, -58.0, message, severity) for s in stations]
    update_alerts(project, "rule", ONSET + hours * HOUR, findings, **waits)


LEAP = SharedCause("leap-2015", "The leap second was missed.")


def find_shared(project, cause=LEAP, **severities):
    """The rule finds exactly these stations of the network XX at fault, all for one cause."""
    findings = [
        Finding("clock_error", f"XX.{name}", ONSET, 1.0, f"{name} is late.", severity, shared=cause)
        for name, severity in severities.items()
    ]
    update_alerts(project, "rule", ONSET, findings)


def send(project, later_ns=0):
    """One round of delivery, so long from now."""
    deliver(project, time.time_ns() + later_ns)


def message(event=Event.RAISED, **changes):
    """A message about a clock error at XX.A, with these changes to the alert."""
    alert = LoggedAlert(
        id=7,
        rule="rule",
        kind="clock_error",
        station="XX.A",
        subject="",
        severity="warning",
        onset=ONSET,
        first_seen=ONSET,
        last_seen=ONSET + HOUR,
        raised=ONSET + HOUR,
        cleared=None,
        value=-58.0,
        message="is 58 s early",
        evidence={},
        announced=None,
    )
    return Message("Net", event, alert._replace(**changes), queued_ns=ONSET + 2 * HOUR)


@contextmanager
def webhook():
    """`answer` gives the status for a body, and `taken` has the bodies that got 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = server.answer(body)
            server.calls += 1
            if status == 200:
                server.taken.append(body)
            self.send_response(status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer = lambda body: 200
        server.taken = []
        server.calls = 0
        server.url = f"http://127.0.0.1:{server.server_port}/hooks/T0KEN"
        server.events = lambda: [(body["event"], body["station"]) for body in server.taken]
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
