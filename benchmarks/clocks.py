"""False alarms, error bars and detection delays of the clock monitor, in simulated weather."""

import logging
import sys
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from benchmarks._measure import CACHE
from benchmarks._weather import VelocityStep, Weather
from noisemon.alerts.history import Alert, raised_alerts
from noisemon.analyses.diagnosis import CLOCK, ClockEstimate
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION
from noisemon.analyses.registry import find_job
from noisemon.analyses.velocity_change.tables import DVV
from noisemon.daemons.backfill import backfill
from noisemon.schedule.steps import run_steps
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, HOUR, HOUR_S, iso
from noisemon.upkeep.init import create_project

HEALTHY = [
    Weather(stations=4, days=45, seed=701, size_km=150),
    Weather(stations=7, days=50, seed=702, velocity_steps=(VelocityStep(35, 0.002),)),
    Weather(stations=10, days=45, seed=703, size_km=400),
    Weather(
        stations=12, days=40, seed=704, size_km=400, velocity_steps=(VelocityStep(20, -0.002),)
    ),
    Weather(stations=16, days=35, seed=705, size_km=300),
]


class Trial(NamedTuple):
    """A kind of fault, and how many days it is left in place."""

    name: str
    days: int = 5
    offset_s: float = 0.0
    drift_s_per_day: float = 0.0
    gain: float = 1.0


TRIALS = [
    *(Trial(f"step of {size:g} s", offset_s=size) for size in (0.3, 0.5, 1.0, 3.0, 10.0, 60.0)),
    # Slow drifts are given longer to grow past the threshold.
    Trial("drift of 0.03 s a day", days=18, drift_s_per_day=0.03),
    Trial("drift of 0.1 s a day", days=18, drift_s_per_day=0.1),
    Trial("drift of 1 s a day", drift_s_per_day=1.0),
    Trial("reversal", gain=-1),
]

FAULTY_STATIONS = 12
FAULTY_DAYS = 36
FAULTY_SIGNS = {11: -1, 12: 1}
"""By each faulty network's seed, the sign of its clock errors."""

FIRST_FAULT_DAY = 4
DAYS_BETWEEN_FAULTS = 1.5
"""Faults begin once there are references, and so close together that up to five overlap."""

TWISTS_DEG = {"XX.S02": 20.0, "XX.S05": -75.0, "XX.S07": 150.0}
TWISTED = Weather(
    stations=9,
    days=7,
    seed=21,
    faults=tuple(Fault(station, twist_deg=twist) for station, twist in TWISTS_DEG.items()),
    horizontals=True,
)


def analysed(weather: Weather) -> Project:
    """A project on which the jobs under test have run afresh, with the settings of `init`."""
    folder = CACHE / f"weather{weather.seed}"
    if not (folder / "noisemon.toml").exists():
        weather.write(folder)
        settings = {"inventory": {"paths": ["stations.xml"]}, "archive": {"path": "sds"}}
        create_project(folder, settings)
    for path in folder.glob("state/results.db*"):
        path.unlink()
    project = Project(folder)
    backfill(project, analysis=False)
    jobs = [find_job("clock")]
    if weather.velocity_steps:
        jobs.append(find_job("dvv"))
    if weather.horizontals:
        jobs.append(find_job("orientation"))
    if not run_steps(project, jobs):
        sys.exit("a job failed")
    return project


def clock_alerts(project: Project) -> list[Alert]:
    """The clock and polarity alerts, in the order in which they were first seen."""
    alerts = raised_alerts(project, col("kind").among(["clock_error", "polarity"]))
    return sorted(alerts, key=lambda alert: alert.id)


def healthy() -> None:
    """Print the false alerts of sound networks, and how well their error bars cover."""
    false_alerts = []
    estimates = []
    for weather in HEALTHY:
        project = analysed(weather)
        false_alerts += clock_alerts(project)
        estimates += project.table(CLOCK).where(col("error_s").is_known()).rows()
        if weather.velocity_steps:
            print_velocity(project, weather.velocity_steps[-1])
    station_days = sum(weather.stations * weather.days for weather in HEALTHY)
    print(f"{len(false_alerts)} false clock or polarity alerts in {station_days} station-days")
    for alert in false_alerts:
        print("  ", iso(alert.raised), alert.message)
    print_coverage(estimates)


def print_velocity(project: Project, planted: VelocityStep) -> None:
    """Print the medians over the days that lie wholly after the step."""
    since_ns = START_NS + planted.first_day * DAY
    later = project.table(DVV).where(col("start") >= since_ns, col("dvv").is_known())
    stretching, mwcs, sigma = (
        np.median(later.where(col(name).is_known()).values(name))
        for name in ("dvv", "dvv_mwcs", "sigma")
    )
    print(
        f"dv/v planted {planted.dvv:.3%}: stretching {stretching:.3%}, MWCS {mwcs:.3%}, "
        f"daily sigma {sigma:.3%}"
    )


def print_coverage(estimates: Sequence[ClockEstimate]) -> None:
    """Print, for each length of stack, how often the true error of zero is within two sigma."""
    for stack_s in sorted({each.stack_s for each in estimates}):
        own = [each for each in estimates if each.stack_s == stack_s]
        error_s = np.array([each.error_s for each in own])
        sigma_s = np.array([each.sigma_s for each in own])
        within = np.mean(np.abs(error_s) < 2 * sigma_s)
        print(
            f"{stack_s // HOUR_S:4} h stacks: {within:.1%} within two sigma, "
            f"median sigma {np.median(sigma_s):.3f} s"
        )


def planted_faults(seed: int, sign: int) -> dict[Trial, Fault]:
    """Each trial at a station of its own, in random order, and beginning at an odd hour."""
    rng = np.random.default_rng(seed)
    faults = {}
    for i, number in enumerate(rng.permutation(len(TRIALS))):
        trial = TRIALS[number]
        start_day = FIRST_FAULT_DAY + DAYS_BETWEEN_FAULTS * i + rng.random()
        start_ns = START_NS + int(start_day * DAY)
        faults[trial] = Fault(
            f"XX.S{i + 1:02}",
            start_ns,
            start_ns + trial.days * DAY,
            offset_s=sign * trial.offset_s,
            drift_s_per_day=sign * trial.drift_s_per_day,
            gain=trial.gain,
        )
    return faults


def first_alert(alerts: Sequence[Alert], fault: Fault) -> Alert | None:
    """The first alert of the right kind on the fault's station after its onset."""
    kind = "polarity" if fault.gain < 0 else "clock_error"
    own = (alert for alert in alerts if alert.station == fault.station and alert.kind == kind)
    return next((alert for alert in own if alert.raised > fault.start_ns), None)


def faulty() -> None:
    """Print how long each kind of fault takes to be found, and any alert that is left over."""
    delays_h = defaultdict(list)
    other_count = 0
    for seed, sign in FAULTY_SIGNS.items():
        faults = planted_faults(seed, sign)
        weather = Weather(FAULTY_STATIONS, FAULTY_DAYS, seed, faults=tuple(faults.values()))
        unexplained = clock_alerts(analysed(weather))
        for trial, fault in faults.items():
            alert = first_alert(unexplained, fault)
            if alert is None:
                delays_h[trial].append("missed")
            else:
                delays_h[trial].append(f"{(alert.raised - fault.start_ns) / HOUR:.0f}")
                unexplained.remove(alert)
        other_count += len(unexplained)
        for alert in unexplained:
            print("  other alert:", seed, iso(alert.raised), alert.message)
    others = f"{other_count} other clock or polarity alerts"
    print(f"Hours from onset to alert in two networks, with {others}:")
    for trial in TRIALS:
        print(f"  {trial.name:28} {', '.join(delays_h[trial])}")


def twisted() -> None:
    """Print how far the worst station's orientation is from the planted one."""
    rows = analysed(TWISTED).table(ORIENTATION).rows()
    planted_deg = np.array([TWISTS_DEG.get(row.station, 0) for row in rows])
    found_deg = np.array([row.error_deg for row in rows], float)
    worst_deg = np.abs(found_deg - planted_deg).max()
    print(
        f"Twists of {list(TWISTS_DEG.values())} degrees: "
        f"the worst of {TWISTED.stations} stations is off by {worst_deg:.1f}"
    )


def main() -> None:
    """Run all three parts. They take long, so each line is shown as soon as it is known."""
    sys.stdout.reconfigure(line_buffering=True)
    logging.disable(logging.WARNING)
    healthy()
    faulty()
    twisted()
