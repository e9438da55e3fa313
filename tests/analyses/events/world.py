"""A network with an earthquake in it, and an FDSN event service on loopback."""

import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, urlsplit

from noisemon.science.geodesy import Point, heading
from noisemon.simulate.earthquake import Earthquake, quakeml
from noisemon.simulate.network import START_NS, Network
from noisemon.simulate.world import Anomaly, Medium, Site
from noisemon.times import HOUR, MINUTE, SECOND, parse_time

TRUTH = Point(46.0, 9.0)
HOURS = 12
QUAKE = Earthquake(START_NS + HOURS * HOUR + 10 * MINUTE, *TRUTH, 3.0, (40, 80, 10))
REPORTED = replace(QUAKE, time_ns=QUAKE.time_ns - 2 * SECOND, lat=46.05, lon=9.1)
EVENT_ID = "smi:local/quake"
END_NS = QUAKE.time_ns + 20 * MINUTE
PLACES = {
    **{f"N{k}": (120 * k + 10, 8 + 3 * k) for k in range(3)},
    **{f"R{k}": (52 * k, 130 + 10 * k) for k in range(7)},
}
NETWORK = Network(
    [Site(f"XX.{code}", *TRUTH.moved(*km * heading(az))) for code, (az, km) in PLACES.items()],
    Medium(anomalies=(Anomaly(46.3, 10.0, 70, -0.07), Anomaly(45.6, 8.0, 70, 0.05))),
    rate_hz=1.0,
    band_s=(3.0, 30.0),
    horizontals=True,
    local_noise=0.2,
)


def noise():
    """The records end at END_NS, well before the end of the event's slot."""
    return NETWORK.motion((END_NS - START_NS) / HOUR)


def shaken(noise, quake):
    motion = noise.copy()
    quake.add_to(motion, START_NS, NETWORK.sites, NETWORK.medium, NETWORK.rate_hz, NETWORK.band_s)
    return motion


def miss_km(row):
    return TRUTH.km_to(Point(row["lat"], row["lon"]))


class Service(HTTPServer):
    """`events` maps ids to (Earthquake, type). A `fault` is the status and body of every reply."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.events, self.queries, self.fault, self.pages = {}, [], None, True
        self.url = f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def answer(self, path, query):
        self.queries.append(query)
        if self.fault or path != "/fdsnws/event/1/query":
            return self.fault or (404, b"")
        start_ns, end_ns = parse_time(query["starttime"]), parse_time(query["endtime"])
        listed = sorted(self.events.items(), key=lambda item: item[1][0].time_ns)
        found = [q.element(i, kind) for i, (q, kind) in listed if start_ns <= q.time_ns <= end_ns]
        page = found[(int(query.get("offset", 1)) - 1) * self.pages :][: int(query["limit"])]
        return (200, quakeml(*page)) if page else (204, b"")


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
