"""An FDSN event service on loopback."""

import threading
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from noisemon.simulate.earthquake import quakeml
from noisemon.times import parse_time


class Service(HTTPServer):
    """`events` maps ids to (Earthquake, type). A `fault` is the status and body of every reply.

    Unless it `pages`, it answers every query with the first page.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.events = {}
        self.queries = []
        self.fault = None
        self.pages = True
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def answer(self, path, query):
        self.queries.append(query)
        if self.fault:
            return self.fault
        if path != "/fdsnws/event/1/query":
            return HTTPStatus.NOT_FOUND, b""
        found = self._elements(parse_time(query["starttime"]), parse_time(query["endtime"]))
        first = int(query.get("offset", 1)) - 1 if self.pages else 0
        page = found[first : first + int(query["limit"])]
        return (HTTPStatus.OK, quakeml(*page)) if page else (HTTPStatus.NO_CONTENT, b"")

    def _elements(self, start_ns, end_ns):
        oldest_first = sorted(self.events.items(), key=lambda item: item[1][0].time_ns)
        return [
            quake.element(event_id, kind)
            for event_id, (quake, kind) in oldest_first
            if start_ns <= quake.time_ns <= end_ns
        ]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        parts = urlsplit(self.path)
        status, body = self.server.answer(parts.path, dict(parse_qsl(parts.query)))
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
