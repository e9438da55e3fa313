"""Receivers on loopback, and a project that sends to them."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.settings import FILE_NAME
from noisemon.settings.file import render, validate
from noisemon.store.project import Project
from noisemon.times import parse_time

ONSET = parse_time("2015-10-05T06:00")


def project_with(folder, live=True, **alerts):
    (folder / FILE_NAME).write_text(render(validate({"alerts": alerts}, "settings")))
    return Project(folder, live=live)


def find(project, *stations, severity="warning", message="is 58 s early", hours=0, **waits):
    """The rule now finds exactly these stations at fault."""
    findings = [Finding("clock_error", s, ONSET, -58.0, message, severity) for s in stations]
    update_alerts(project, "rule", ONSET + hours * 3600 * 10**9, findings, **waits)


@contextmanager
def webhook():
    """`answer` gives the status for a body, and `taken` has the bodies that got 200."""

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            status = server.answer(body)
            server.calls += 1
            server.taken += [body] * (status == 200)
            self.send_response(status)
            self.end_headers()

        def log_message(self, *arguments):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.answer, server.taken, server.calls = lambda body: 200, [], 0
        server.url = f"http://127.0.0.1:{server.server_port}/hooks/T0KEN"
        server.events = lambda: [(body["event"], body["station"]) for body in server.taken]
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()
