"""The networks that a seed stands for, healthy or with planted faults."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks._local_noise import log_uniform
from benchmarks._weather import VelocityStep, Weather
from noisemon.science.diagnosis.causes import Cause
from noisemon.simulate.network import START_NS
from noisemon.simulate.recorder import Fault, Sensor
from noisemon.times import DAY, LATEST

# Sizes are drawn evenly in their logarithms, since small networks are the commoner and the harder.
HEALTHY_STATIONS = (3, 50)
HEALTHY_DAYS = (30, 90)
SIZES_KM = (60, 500)

# Three components cost nine times the correlations, so only some small networks have them.
HORIZONTALS_SHARE = 0.2
MOST_STATIONS_WITH_HORIZONTALS = 12

# Crustal velocities change by up to some tenths of a percent, with the seasons and at earthquakes.
LARGEST_SEASONAL_DVV = 0.001
LARGEST_STEP_DVV = 0.002
DAYS_BETWEEN_VELOCITY_STEPS = 60

FAULTY_STATIONS = (6, 14)
FAULTY_DAYS = 24
FIRST_FAULT_DAY = 4
DAYS_BETWEEN_FAULTS = 3
"""Faults begin once there are references, and so close together that they overlap."""

MISTYPED_KM = 15.0
VELOCITY_FALL = VelocityStep(first_day=19, dvv=-0.04)


class Trial(NamedTuple):
    """A kind of fault, and what it should be called. `fault` still lacks its station and times."""

    name: str
    kind: str
    """That of the alert."""
    cause: Cause | None
    """None for faults of the horizontals, which have an alert but no row in `diagnoses`."""
    fault: Fault
    days: int | None = 5
    """None for a fault that lasts from before the first record until after the last."""


class Planted(NamedTuple):
    """A trial's fault at its station, and in its time."""

    trial: Trial
    fault: Fault

    @property
    def stations(self) -> set[str]:
        """Those whose records are wrong."""
        return {self.fault.station, self.fault.crossed_with or self.fault.station}


def _step(size_s: float, days: int | None = 5) -> Trial:
    name = f"step of {size_s:g} s" if days else f"{size_s:g} s from the start"
    return Trial(name, "clock_error", Cause.CLOCK, Fault("", offset_s=size_s), days)


def _drift(s_per_day: float, days: int) -> Trial:
    fault = Fault("", drift_s_per_day=s_per_day)
    return Trial(f"drift of {s_per_day:g} s a day", "clock_error", Cause.CLOCK, fault, days)


def _gain(factor: float) -> Trial:
    return Trial(f"gain of {factor:g}", "response_change", Cause.GAIN, Fault("", gain=factor))


def _sensor(corner_s: float) -> Trial:
    fault = Fault("", sensor=Sensor(corner_s=corner_s))
    return Trial(f"sensor of {corner_s:g} s", "response_change", Cause.RESPONSE, fault)


_REVERSAL = Trial("reversal", "polarity", Cause.POLARITY, Fault("", gain=-1))
_MOVE = Trial("move of 5 km", "position", Cause.POSITION, Fault("", moved_east_km=5), days=8)
_MISTYPED = Trial(f"{MISTYPED_KM:g} km mistyped", "position", Cause.POSITION, Fault(""), None)
_CROSSED = Trial("crossed stations", "position", Cause.EXCHANGE, Fault(""))

_WITH_VELOCITY_FALL = (_step(0.5), _REVERSAL, _sensor(1), _step(1000))
_WITH_HORIZONTALS = (
    Trial("oblique axes", "orientation", Cause.OBLIQUE, Fault("", oblique=True)),
    Trial("turn of 40 degrees", "orientation", None, Fault("", twist_deg=40), days=10),
    Trial("exchanged horizontals", "orientation", None, Fault("", exchanged=True), days=10),
    Trial("reversed north", "orientation", None, Fault("", reversed_channels="N"), days=10),
)

TRIAL_SETS = (
    (_drift(0.03, days=18), _step(1), _gain(0.5), _MOVE),
    (_drift(0.1, days=14), _step(10), _sensor(10), _CROSSED),
    (_drift(1, days=5), _step(0.3), _gain(4), _MISTYPED),
    (_step(8, days=None), _step(3), _step(60), _REVERSAL),
    _WITH_VELOCITY_FALL,
    _WITH_HORIZONTALS,
)
"""A seed chooses one by its remainder, so any six seeds in a row plant every cause."""


def healthy_network(seed: int) -> Weather:
    """A network in which nothing is wrong with any station."""
    rng = np.random.default_rng([seed, 0])
    stations = _station_count(HEALTHY_STATIONS, rng)
    days = int(rng.integers(*HEALTHY_DAYS, endpoint=True))
    step_days = rng.integers(1, days, rng.poisson(days / DAYS_BETWEEN_VELOCITY_STEPS))
    levels = np.cumsum(rng.uniform(-LARGEST_STEP_DVV, LARGEST_STEP_DVV, len(step_days)))
    return Weather(
        stations,
        days,
        seed,
        size_km=round(log_uniform(SIZES_KM, rng)),
        velocity_steps=tuple(map(VelocityStep, sorted(step_days.tolist()), levels.tolist())),
        horizontals=rng.random() < HORIZONTALS_SHARE and stations <= MOST_STATIONS_WITH_HORIZONTALS,
        seasonal_dvv=rng.uniform(0, LARGEST_SEASONAL_DVV),
    )


def faulty_network(seed: int) -> tuple[Weather, list[Planted]]:
    """A network with one set of trials, each at a station of its own."""
    rng = np.random.default_rng([seed, 1])
    trials = TRIAL_SETS[seed % len(TRIAL_SETS)]
    stations = _station_count(FAULTY_STATIONS, rng)
    # The sites are numbered in random order, so the first few are as good as any.
    planted = [_planted(trial, i, rng) for i, trial in enumerate(trials)]
    mistyped = [each.fault.station for each in planted if each.trial is _MISTYPED]
    weather = Weather(
        stations,
        FAULTY_DAYS,
        seed,
        size_km=round(log_uniform(SIZES_KM, rng)),
        faults=tuple(each.fault for each in planted),
        velocity_steps=(VELOCITY_FALL,) if trials is _WITH_VELOCITY_FALL else (),
        horizontals=trials is _WITH_HORIZONTALS,
        seasonal_dvv=rng.uniform(0, LARGEST_SEASONAL_DVV),
        mistyped_km=tuple((station, MISTYPED_KM) for station in mistyped),
    )
    return weather, planted


def _station_count(bounds: tuple[int, int], rng: np.random.Generator) -> int:
    fewest, most = bounds
    return int(log_uniform((fewest, most + 1), rng))


def _planted(trial: Trial, place: int, rng: np.random.Generator) -> Planted:
    """The trial at that place in its set. It begins at an odd hour, and has either sign."""
    start_ns = START_NS
    end_ns = LATEST
    if trial.days:
        start_ns += int((FIRST_FAULT_DAY + DAYS_BETWEEN_FAULTS * place + rng.random()) * DAY)
        end_ns = start_ns + trial.days * DAY
    sign = int(rng.choice([-1, 1]))
    fault = replace(
        trial.fault,
        station=_code(place),
        start_ns=start_ns,
        end_ns=end_ns,
        offset_s=sign * trial.fault.offset_s,
        drift_s_per_day=sign * trial.fault.drift_s_per_day,
        # That trial comes last in its set, so the next station is free.
        crossed_with=_code(place + 1) if trial is _CROSSED else None,
    )
    return Planted(trial, fault)


def _code(place: int) -> str:
    return f"XX.S{place + 1:02}"
