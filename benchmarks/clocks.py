"""False diagnoses, error bars and delays of the fault diagnosis, in simulated weather."""

import argparse
import logging
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, count
from pathlib import Path

import numpy as np

from benchmarks._measure import CACHE
from benchmarks._trials import TRIAL_SETS, Planted, faulty_network, healthy_network
from benchmarks._weather import DAYS_PER_YEAR, VelocityStep, Weather
from benchmarks._weather_projects import Workshop
from noisemon.alerts.history import Alert, raised_alerts
from noisemon.analyses.diagnosis import CLOCK, ClockEstimate
from noisemon.analyses.diagnosis.clock.tables import DIAGNOSES, Diagnosis
from noisemon.analyses.diagnosis.orientation.table import ORIENTATION
from noisemon.analyses.velocity_change.tables import DVV
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault
from noisemon.store.conditions import col
from noisemon.store.project import Project
from noisemon.times import DAY, DAY_S, HOUR, HOUR_S, iso

PARTS = ("healthy", "faulty", "velocity", "twisted")

FIRST_SEED = 100
STATION_YEARS = 20

CONFIDENT = 0.9
"""Of the diagnoses that claim this probability or more, this share should be right."""

VELOCITY_CHANGES = [
    Weather(stations=7, days=50, seed=702, velocity_steps=(VelocityStep(35, 0.002),)),
    Weather(12, days=40, seed=704, size_km=400, velocity_steps=(VelocityStep(20, -0.002),)),
]

TWISTS_DEG = {"XX.S02": 20.0, "XX.S05": -75.0, "XX.S07": 150.0}
TWISTED = Weather(
    stations=9,
    days=7,
    seed=21,
    faults=tuple(Fault(station, twist_deg=twist) for station, twist in TWISTS_DEG.items()),
    horizontals=True,
)


@dataclass
class Claims:
    """The confident rows of `diagnoses`, from all networks so far."""

    right: list[Diagnosis] = field(default_factory=list)
    wrong: list[Diagnosis] = field(default_factory=list)

    def judge(self, project: Project, planted: Sequence[Planted] = ()) -> None:
        """Add the project's, and print each that is wrong in its station or its cause."""
        alerts = {alert.id: alert for alert in raised_alerts(project)}
        for row in project.table(DIAGNOSES).where(col("probability") >= CONFIDENT).rows():
            alert = alerts[row.alert_id]
            own = [each for each in planted if row.station in each.stations]
            if any(row.cause == each.trial.cause and _is_timely(alert, each) for each in own):
                self.right.append(row)
            else:
                self.wrong.append(row)
                claim = f"{row.station} {row.cause} at {row.probability:.3f}"
                print(f"  WRONG diagnosis: {claim}, from {iso(row.onset)}")

    def __str__(self) -> str:
        total = len(self.right) + len(self.wrong)
        return f"Of {total} diagnoses that claim {CONFIDENT:.0%}, {len(self.right)} are right"


def _is_timely(alert: Alert, planted: Planted) -> bool:
    """Whether the alert came after the fault began, and speaks of a time before it ended."""
    return alert.raised > planted.fault.start_ns and alert.onset < planted.fault.end_ns


def _names(alert: Alert, planted: Planted) -> bool:
    is_same = alert.kind == planted.trial.kind and alert.station in planted.stations
    return is_same and _is_timely(alert, planted)


def _print_alert(label: str, alert: Alert) -> None:
    print(f"  {label}: {iso(alert.raised)} {alert.kind} {alert.station}: {alert.message}")


def _print_network(workshop: Workshop, weather: Weather) -> None:
    components = "ZNE" if weather.horizontals else "Z"
    size = f"{weather.stations} {components} stations, {weather.size_km:g} km, {weather.days} days"
    print(f"{workshop.folder_of(weather)}: {size}")


def healthy_networks(
    seeds: Sequence[int], station_years: float, most_stations: float
) -> Iterator[Weather]:
    """The seeds' networks, and then those of the next seeds, until they have recorded enough."""
    station_days = 0
    for seed in chain(seeds, count(max(seeds) + 1)):
        if seed not in seeds and station_days >= station_years * DAYS_PER_YEAR:
            return
        weather = healthy_network(seed)
        if weather.stations <= most_stations:
            station_days += weather.station_days
            yield weather


def healthy(workshop: Workshop, networks: Sequence[Weather], claims: Claims) -> None:
    """Print the false alerts of sound networks, and how well their error bars cover."""
    false_count = 0
    estimates = []
    for weather in networks:
        _print_network(workshop, weather)
        with workshop.analysed(weather) as project:
            # Only the jobs that diagnose have run, so every alert is a diagnosis.
            for alert in raised_alerts(project):
                false_count += 1
                _print_alert("FALSE alert", alert)
            claims.judge(project)
            own = project.table(CLOCK).rows()
        print_coverage([each for each in own if each.stack_s == DAY_S])
        estimates += own
    station_years = sum(weather.station_days for weather in networks) / DAYS_PER_YEAR
    print(f"{false_count} false diagnoses in {station_years:.1f} healthy station-years")
    print_coverage(estimates)


def print_coverage(estimates: Sequence[ClockEstimate]) -> None:
    """Print, for each length of stack, how the errors compare with the truth, which is zero."""
    for stack_s in sorted({each.stack_s for each in estimates if each.error_s is not None}):
        rows = [each for each in estimates if each.stack_s == stack_s]
        measured = [each for each in rows if each.error_s is not None]
        error_s = np.array([each.error_s for each in measured])
        sigma_s = np.array([each.sigma_s for each in measured])
        within = np.mean(np.abs(error_s) < 2 * sigma_s)
        print(
            f"{stack_s // HOUR_S:5} h stacks: {len(measured):,} of {len(rows):,} measured, "
            f"{within:.1%} within two sigma, median sigma {np.median(sigma_s):.4f} s, "
            f"rms error {np.sqrt(np.mean(error_s**2)):.4f} s"
        )


def faulty(workshop: Workshop, seeds: Sequence[int], claims: Claims) -> None:
    """Print how long each fault takes to be named, and any alert that is left over."""
    found = []
    other_count = 0
    for seed in seeds:
        weather, planted = faulty_network(seed)
        _print_network(workshop, weather)
        with workshop.analysed(weather) as project:
            alerts = raised_alerts(project)
            claims.judge(project, planted)
        found += [_print_delay(each, alerts) for each in planted]
        for alert in alerts:
            if not any(_names(alert, each) for each in planted):
                other_count += 1
                _print_alert("OTHER alert", alert)
    print(f"{sum(found)} of {len(found)} faults were named, with {other_count} other alerts")


def _print_delay(planted: Planted, alerts: Sequence[Alert]) -> bool:
    """Print the hours from the onset to each alert that names the fault. False without any."""
    fault = planted.fault
    raised_ns = sorted(alert.raised for alert in alerts if _names(alert, planted))
    delays = ", ".join(f"{(time_ns - fault.start_ns) / HOUR:.0f} h" for time_ns in raised_ns)
    print(f"  {planted.trial.name:24}{fault.station} {iso(fault.start_ns)}: {delays or 'MISSED'}")
    return bool(raised_ns)


def velocity(workshop: Workshop) -> None:
    """Print how well planted changes of velocity are measured."""
    for weather in VELOCITY_CHANGES:
        with workshop.analysed(weather, "dvv") as project:
            print_velocity(project, weather.velocity_steps[-1])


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


def twisted(workshop: Workshop) -> None:
    """Print how far the worst station's orientation is from the planted one."""
    with workshop.analysed(TWISTED) as project:
        rows = project.table(ORIENTATION).rows()
    planted_deg = np.array([TWISTS_DEG.get(row.station, 0) for row in rows])
    found_deg = np.array([row.error_deg for row in rows], float)
    worst_deg = np.abs(found_deg - planted_deg).max()
    print(
        f"Twists of {list(TWISTS_DEG.values())} degrees: "
        f"the worst of {TWISTED.stations} stations is off by {worst_deg:.1f}"
    )


def print_cost(workshop: Workshop) -> None:
    """Print the CPU time of each stage that had to be run."""
    for stage, cpu_s in workshop.cpu_s.items():
        station_years = workshop.station_days[stage] / DAYS_PER_YEAR
        print(f"{stage:12}{cpu_s:7.0f} CPU s, or {cpu_s / station_years:.0f} for a station-year")


def _parse(words: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser("python -m benchmarks.clocks", description=__doc__)
    add = parser.add_argument
    add("--parts", nargs="+", choices=PARTS, default=PARTS)
    add("--seeds", nargs="+", type=int, help="each draws a healthy and a faulty network")
    add("--station-years", type=float, help="go on to the next seeds for so many healthy ones")
    add("--most-stations", type=int, default=np.inf, help="skip larger healthy networks")
    add("--cache", type=Path, default=CACHE, help="where the correlated projects are kept")
    add("--checkout", type=Path, help="run the clock job of this checkout, and no other job")
    arguments = parser.parse_args(words)
    if arguments.checkout and set(arguments.parts) - {"healthy", "faulty"}:
        parser.error("--checkout goes with --parts healthy, faulty or both")
    if arguments.station_years is None:
        arguments.station_years = 0 if arguments.seeds else STATION_YEARS
    if not arguments.seeds:
        arguments.seeds = range(FIRST_SEED, FIRST_SEED + len(TRIAL_SETS))
    return arguments


def main(words: Sequence[str] = ()) -> None:
    """Run the parts. They take long, so each line is shown as soon as it is known."""
    arguments = _parse(words)
    sys.stdout.reconfigure(line_buffering=True)
    logging.disable(logging.WARNING)
    workshop = Workshop(arguments.cache.resolve(), arguments.checkout)
    claims = Claims()
    if "healthy" in arguments.parts:
        drawn = healthy_networks(arguments.seeds, arguments.station_years, arguments.most_stations)
        healthy(workshop, list(drawn), claims)
    if "faulty" in arguments.parts:
        faulty(workshop, arguments.seeds, claims)
    print(claims)
    if "velocity" in arguments.parts:
        velocity(workshop)
    if "twisted" in arguments.parts:
        twisted(workshop)
    print_cost(workshop)


if __name__ == "__main__":
    main(sys.argv[1:])
