"""Records, documents and a loopback web service for the tests of formats."""

import contextlib
import http.server
import io
import threading
from pathlib import Path

import numpy as np
import obspy

from noisemon.formats import miniseed
from noisemon.formats.records import LOCKED
from noisemon.simulate.earthquake import Earthquake
from noisemon.simulate.network import START_NS
from noisemon.times import parse_time
from tests.waves import make_trace

OBSPY = Path(obspy.__file__).parent
FREQUENCY_HZ = np.geomspace(0.005, 0.4, 50)

CHANNEL = "XX.A..BHZ"
SAMPLES = np.random.default_rng(0).integers(-999, 999, 3000, np.int32)
RECORDS = miniseed.pack(CHANNEL, SAMPLES, 20.0, START_NS, quality=90, flags=LOCKED)

QUAKE = Earthquake(parse_time("2024-03-01T10:00:00.25"), 46.1, 9.2, 4.5, (30, 60, 90))
ELEMENT = QUAKE.element("smi:local/séisme")


def by_obspy(rate=20.0, start_s=0.0, **options):
    """SAMPLES as ObsPy writes them in miniSEED."""
    file = io.BytesIO()
    make_trace("XX.A.00.BHZ", SAMPLES, rate, start_s).write(file, "MSEED", **options)
    return file.getvalue()


def overwritten(record, offset, content):
    """The record with other bytes at that offset."""
    return record[:offset] + content + record[offset + len(content) :]


def with_flipped_bit(record):
    """The record with damage among its samples, which only Steim's integrity check notices."""
    return overwritten(record, 200, bytes([record[200] ^ 1]))


@contextlib.contextmanager
def web_service(answer):
    """Yield a loopback URL and the paths asked of it. `answer(path)` gives a status and a body."""
    paths = []

    class Service(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            paths.append(self.path)
            status, body = answer(self.path)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Service) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", paths
        finally:
            server.shutdown()
