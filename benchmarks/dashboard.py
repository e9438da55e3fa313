"""How quickly the dashboard and /metrics answer for 1,000 stations and 25,000 pairs.

The store is filled directly, with a month of history, and a real `noisemon serve` reads it.
"""

import logging
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
import numpy as np
import psutil

from noisemon.alerts.lifecycle import Finding, update_alerts
from noisemon.analyses.channels import Mark
from noisemon.analyses.channels.packing import pack_spectrum
from noisemon.analyses.channels.tables import CHANNEL_HOURS, ensure_tables
from noisemon.analyses.convergence.report import write_report
from noisemon.analyses.diagnosis import CLOCK_VERDICTS, ClockEstimate, ClockVerdict
from noisemon.analyses.diagnosis.clock.tables import CLOCK
from noisemon.analyses.velocity_change.tables import DVV
from noisemon.science.corrections import Corrections
from noisemon.science.noise import PowerSpectrum
from noisemon.science.window_power import slot_sums
from noisemon.store import pairs
from noisemon.store.heartbeat import read_heartbeat
from noisemon.store.stacking import COVERAGE, SlotResult, Stacker
from noisemon.store.streams import STREAMS, DataClock
from noisemon.times import DAY, HOUR, HOUR_S, SECOND, parse_time
from noisemon.upkeep.init import create_project
from noisemon.web.pages import all_pages

STATIONS = 1000
PARTNERS = 25
DAYS = 30
ALERTS = 200
SIGMA_S = 0.02
NOW_NS = parse_time("2024-03-31")
CODES = [f"XX.S{k:03}" for k in range(STATIONS)]


def fill_stacks(project, rng):
    stacks = project.stacks()
    links = [(a, CODES[k - step]) for k, a in enumerate(CODES) for step in range(1, PARTNERS + 1)]
    pairs.register(stacks.db, project.metadata.sites(), {}, links)
    ids, lag_windows = stacks.pairs.ids, stacks.lag_windows
    traces = rng.standard_normal((len(ids), 1, len(lag_windows.lags_s)), np.float32)
    sums = slot_sums(
        ids, traces, np.full((len(ids), 1), 3600.0), stacks.pairs.distance_km, lag_windows
    )
    result = SlotResult(NOW_NS - HOUR, ids, [sums], np.ones(STATIONS, "<u8"), int(ids[-1]))
    Stacker(stacks, DAYS).commit([result], Corrections([]))
    hours = range(NOW_NS - DAYS * DAY, NOW_NS, HOUR)
    stacks.db.run_many(
        "insert or replace into ledger (start, step) values (?, 1)", [(h,) for h in hours]
    )
    project.table(COVERAGE).put_plain(
        COVERAGE.row(code, hour, hour + HOUR, "BH", HOUR_S, None)
        for hour in hours
        for code in CODES
    )
    write_report(stacks, 10)


def fill_clocks(project, rng):
    verdicts = {code: ClockVerdict(rng.normal(0, SIGMA_S), SIGMA_S) for code in CODES}
    project.results.db.remember(CLOCK_VERDICTS, verdicts)
    for length_ns in (3 * HOUR, DAY):
        project.table(CLOCK).put_plain(
            ClockEstimate(
                station=code,
                stack_s=length_ns // SECOND,
                start=end_ns - length_ns,
                end=end_ns,
                error_s=rng.normal(0, SIGMA_S),
                sigma_s=SIGMA_S,
                pairs=10,
                reason=None,
            )
            for code in CODES
            for end_ns in range(NOW_NS, NOW_NS - DAYS * DAY, -length_ns)
        )
    project.table(DVV).put_plain(
        DVV.row(code, end_ns - DAY, end_ns, 0, 1e-4, None, None, 10, None)
        for code in CODES
        for end_ns in range(NOW_NS, NOW_NS - DAYS * DAY, -DAY)
    )


def fill_channels(project):
    channels = [(f"{code}..BH{letter}", code) for code in CODES for letter in "ZNE"]
    project.table(STREAMS).put(STREAMS.row(channel, NOW_NS, records=9) for channel, _ in channels)
    ensure_tables(project)
    spectrum = pack_spectrum(PowerSpectrum(-16, np.full(48, -140.0)))
    measured = {"calibrated": True, "spectrum": spectrum}
    project.table(CHANNEL_HOURS).put(
        CHANNEL_HOURS.row(channel, code, start_ns, start_ns + HOUR, Mark.OK, 1, **measured)
        for channel, code in channels
        for start_ns in range(NOW_NS - DAY, NOW_NS, HOUR)
    )


def fill_results(project, rng):
    project.streams.set_clock(DataClock(NOW_NS, NOW_NS))
    project.results.advance(NOW_NS)
    fill_clocks(project, rng)
    fill_channels(project)
    findings = [
        Finding("no_data", code, NOW_NS, None, f"{code} is silent.") for code in CODES[:ALERTS]
    ]
    update_alerts(project, "benchmark", NOW_NS, findings)


def build(folder):
    rng, table = np.random.default_rng(0), folder / "stations.csv"
    lines = (f"{code},{rng.uniform(44, 48)},{rng.uniform(6, 12)}" for code in CODES)
    table.write_text("\n".join(["station,lat,lon", *lines]))
    profile = {"sampling_rate_hz": 2.0, "max_lag_s": 300}
    project = create_project(
        folder,
        {"inventory": {"paths": [str(table)]}, "web": {"port": 0}, "profiles": {"main": profile}},
    )
    fill_stacks(project, rng)
    fill_results(project, rng)
    return project


def measure(project):
    routes = {"/metrics": ["/metrics"], "/api/v1/stations": ["/api/v1/stations"]}
    for name in ("overview", "station", "pair", "network", "alerts", "system"):
        parts = ["menus", *range(len(all_pages()[name].panels))]
        routes[f"{name}, all parts"] = [
            f"/{name}",
            "/parts/pulse",
            *(f"/parts/{name}/{p}" for p in parts),
        ]
    command = [sys.executable, "-m", "noisemon", "serve", "-c", project.root]
    with subprocess.Popen(command) as server:
        try:
            while not (beat := read_heartbeat(project.state, "serve")):
                time.sleep(0.1)
            process, web = (
                psutil.Process(server.pid),
                httpx.Client(base_url=beat.address, timeout=60),
            )
            print(f"{'worst of 5':24} wall s  server CPU s")
            for name, paths in routes.items():
                costs = []
                for _ in range(5):
                    began, used = time.monotonic(), sum(process.cpu_times()[:2])
                    replies = [web.get(path).raise_for_status().text for path in paths]
                    costs.append((time.monotonic() - began, sum(process.cpu_times()[:2]) - used))
                    assert not any(reply.startswith('{"problem"') for reply in replies)
                print("{:24} {:6.2f}  {:12.2f}".format(name, *np.max(costs, axis=0)))
            series = sum(line[0] != "#" for line in web.get("/metrics").text.splitlines())
            print(f"{series} series; the server holds {process.memory_info().rss / 1e6:.0f} MB")
        finally:
            server.terminate()


def main():
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as folder:
        measure(build(Path(folder)))
