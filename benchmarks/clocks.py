"""False alarms, error bars and detection delays of the clock monitor, in simulated weather."""

import logging
import sys

import numpy as np

from benchmarks._measure import CACHE
from benchmarks._weather import Weather
from noisemon.analyses.registry import find_job, find_table
from noisemon.daemons.backfill import backfill
from noisemon.schedule.steps import run_steps
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.store.project import Project
from noisemon.store.query import select
from noisemon.times import DAY, HOUR, parse_time
from noisemon.upkeep.init import create_project

HEALTHY = [
    Weather(4, 45, 701, size_km=150),
    Weather(7, 50, 702, dvv=((35, 0.002),)),
    Weather(10, 45, 703, size_km=400),
    Weather(12, 40, 704, size_km=400, dvv=((20, -0.002),)),
    Weather(16, 35, 705, size_km=300),
]
STEPS_S = [0.3, 0.5, 1.0, 3.0, 10.0, 60.0]
DRIFTS_S_PER_DAY = [0.03, 0.1, 1.0]


def analysed(weather):
    """What the clock, dv/v and orientation jobs give, with the settings that `init` chooses."""
    folder = CACHE / f"weather{weather.seed}"
    if not (folder / "noisemon.toml").exists():
        weather.write(folder)
        create_project(
            folder, {"inventory": {"paths": ["stations.xml"]}, "archive": {"path": "sds"}}
        )
    for path in folder.glob("state/results.db*"):
        path.unlink()
    project = Project(folder)
    backfill(project, analysis=False)
    names = ["clock", *["dvv"] * bool(weather.dvv), *["orientation"] * weather.horizontals]
    if not run_steps(project, [find_job(name) for name in names]):
        sys.exit("a job failed")
    return {n: select(project, find_table(n)) for n in ("alerts", "clock", "dvv", "orientation")}


def healthy():
    false, scores, days = [], {}, 0
    for weather in HEALTHY:
        tables = analysed(weather)
        days += weather.stations * weather.days
        false += [a for a in tables["alerts"] if a["kind"] in ("clock_error", "polarity")]
        for row in tables["clock"]:
            if row["error_s"] is not None:
                scores.setdefault(row["stack_s"], []).append((row["error_s"], row["sigma_s"]))
        if weather.dvv:
            day, planted = weather.dvv[-1]
            later = [
                r
                for r in tables["dvv"]
                if r["dvv"] and parse_time(r["start"]) >= START_NS + day * DAY
            ]
            found = [np.median([r[k] for r in later if r[k]]) for k in ("dvv", "dvv_mwcs", "sigma")]
            print(
                "dv/v planted {:.3%}: stretching {:.3%}, MWCS {:.3%}, daily sigma {:.3%}".format(
                    planted, *found
                )
            )
    print(f"{len(false)} false clock or polarity alerts in {days} station-days")
    for alert in false:
        print("  ", alert["raised"], alert["message"])
    for stack_s, values in sorted(scores.items()):
        error_s, sigma_s = np.array(values).T
        within = np.mean(np.abs(error_s) < 2 * sigma_s)
        print(
            f"{stack_s // 3600:4} h stacks: {within:.1%} within two sigma, "
            f"median sigma {np.median(sigma_s):.3f} s"
        )


def faulty():
    """Each network has up to five faults at a time, which begin at odd hours."""
    kinds = [{"offset_s": s} for s in STEPS_S] + [{"drift_s_per_day": d} for d in DRIFTS_S_PER_DAY]
    kinds.append({"gain": -1})
    delays, false = {str(kind): [] for kind in kinds}, 0
    for seed in range(11, 13):
        rng, faults = np.random.default_rng(seed), []
        for k, number in enumerate(rng.permutation(len(kinds))):
            start_ns = START_NS + int((4 + 1.5 * k + rng.random()) * DAY)
            slow = kinds[number].get("drift_s_per_day", 1) < 1
            values = {n: v * (1 if n == "gain" else (-1) ** seed) for n, v in kinds[number].items()}
            faults.append(
                (
                    str(kinds[number]),
                    Fault(
                        f"XX.S{k + 1:02}", start_ns, start_ns + (18 if slow else 5) * DAY, **values
                    ),
                )
            )
        alerts = analysed(Weather(12, 36, seed, faults=tuple(f for _, f in faults)))["alerts"]
        alerts = [a for a in alerts if a["kind"] in ("clock_error", "polarity")]
        for name, fault in faults:
            kind = "polarity" if fault.gain < 0 else "clock_error"
            own = [
                a
                for a in alerts
                if (a["station"], a["kind"]) == (fault.station, kind)
                and parse_time(a["raised"]) > fault.start_ns
            ]
            delays[name].append(
                f"{(parse_time(own[0]['raised']) - fault.start_ns) / HOUR:.0f}" if own else "missed"
            )
            alerts = [a for a in alerts if a not in own[:1]]
        false += len(alerts)
        for alert in alerts:
            print("  other alert:", seed, alert["raised"], alert["message"])
    print(
        f"Hours from onset to alert in two networks, with {false} other clock or polarity alerts:"
    )
    for name, hours in delays.items():
        print(f"  {name:28} {', '.join(hours)}")


def twisted():
    twists = {"XX.S02": 20.0, "XX.S05": -75.0, "XX.S07": 150.0}
    faults = tuple(Fault(station, twist_deg=twist) for station, twist in twists.items())
    rows = analysed(Weather(9, 7, 21, faults=faults, horizontals=True))["orientation"]
    worst = max(abs(row["error_deg"] - twists.get(row["station"], 0)) for row in rows)
    print(
        f"Twists of {list(twists.values())} degrees: the worst of 9 stations is off by {worst:.1f}"
    )


def main():
    sys.stdout.reconfigure(line_buffering=True)
    logging.disable(logging.WARNING)
    healthy()
    faulty()
    twisted()
