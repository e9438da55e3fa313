"""Take the faults that are older than the references into the timeline."""

from dataclasses import replace

import numpy as np

from noisemon.science.angles import azimuth_of_deg
from noisemon.science.arrays import Array
from noisemon.science.diagnosis import inherited
from noisemon.science.diagnosis.casebook import Casebook
from noisemon.science.diagnosis.causes import Cause
from noisemon.science.diagnosis.history import History
from noisemon.science.diagnosis.inherited import Inherited, inherited_faults
from noisemon.science.diagnosis.templates import in_chunks
from noisemon.science.diagnosis.timeline import Segment

CONVINCING = 0.95
"""The probability at which such a fault is acted on. A station is tried only a dozen times."""

_AGES_DAYS = np.array([1, 2, 4, 6, 9, 13, 18, 24, 30, 60, 120, 240])
"""They are looked for when some station's references reach one of these lengths, or are full."""

_COVERAGE = 0.75
"""A day counts as whole with this share of its ticks, as a station's first day seldom has all."""


def is_due(history: History) -> bool:
    """Whether some station's references have grown enough, at the end of a day."""
    network = history.network
    if (history.now + 1) % network.day_ticks:
        return False
    ages_days = np.minimum(_AGES_DAYS, network.reference_days) - (1 - _COVERAGE)
    ages = np.unique(ages_days) * network.day_ticks
    reached = np.searchsorted(ages, _station_weights(history), side="right")
    return bool(np.any(reached > np.searchsorted(ages, history.memory.judged_weight, side="right")))


def _station_weights(history: History) -> Array:
    """(stations,): the ticks that the longest of each station's references could hold."""
    memory = history.memory
    weight = np.minimum(memory.stored_weight + memory.today_weight, history.network.reference_ticks)
    return np.asarray(np.nan_to_num(history.layout.by_station(weight, weight)).max(axis=1))


def find_inherited(casebook: Casebook) -> list[Inherited]:
    """Judge every station, and act on it. The errors returned include what was known before."""
    history = casebook.history
    network = history.network
    history.memory.judged_weight[:] = _station_weights(history)
    parts = [history.reference(rows) for rows in in_chunks(history.layout.rows)]
    stack = np.concatenate([part.traces for part in parts])
    hours = np.concatenate([part.weight for part in parts])
    found = inherited_faults(
        history.layout, stack, hours, network.lat, network.lon, network.trusted
    )
    return [_act_on(casebook, each) for each in found]


def _act_on(casebook: Casebook, found: Inherited) -> Inherited:
    history = casebook.history
    timeline = history.timeline
    station = found.station
    first_ns = int(history.memory.first_tick[station]) * history.network.tick_ns
    lines = timeline.of(station, Cause.CLOCK)
    known_s = lines[0].value if lines and lines[0].is_inherited else 0.0
    is_free_running = station in history.network.synchronised_ns
    cause = _convincing_cause(found, history.network.threshold_s)
    if is_free_running and cause is Cause.CLOCK:
        cause = None  # Its drift since it was set gives that error, and more precisely.
    is_still_wrong = bool(known_s) and timeline.ongoing(station, Cause.CLOCK) is not None
    is_revised = is_still_wrong and not is_free_running and cause in {None, Cause.CLOCK}
    if (cause is Cause.CLOCK or is_revised) and found.error_s is not None:
        timeline.add_throughout(station, first_ns, found.error_s, found.sigma_s or 0.0)
        casebook.mark([station])
    elif cause is Cause.POLARITY:
        timeline.reverse_throughout(station, first_ns)
        casebook.mark([station])
    elif cause is Cause.POSITION:
        distance_km = float(np.hypot(found.east_km or 0, found.north_km or 0))
        sigma_km = found.position_sigma_km or 0.0
        timeline.begin(station, Segment(cause, first_ns, None, distance_km, sigma_km))
        casebook.mark([station])
    if cause is not None and timeline.ongoing(station, cause):
        _note(casebook, found, cause, first_ns)
    return found if found.error_s is None else replace(found, error_s=found.error_s + known_s)


def _convincing_cause(found: Inherited, threshold_s: float) -> Cause | None:
    name, probability = max(found.probabilities.items(), key=lambda item: item[1])
    cause = Cause(name.value)
    if probability < CONVINCING or not cause.is_fault:
        return None
    is_minor = (
        cause is Cause.CLOCK and found.error_s is not None and abs(found.error_s) < threshold_s
    )
    return None if is_minor else cause


def _note(casebook: Casebook, found: Inherited, cause: Cause, first_ns: int) -> None:
    incident = casebook.confirmed(found.station, cause, first_ns)
    ranked = sorted(found.probabilities, key=lambda each: -found.probabilities[each])
    incident.probability = found.probabilities[inherited.Cause(cause.value)]
    incident.runner_up = Cause(ranked[1].value)
    incident.pairs = found.pairs
    if found.east_km is not None and found.north_km is not None:
        incident.azimuth_deg = float(azimuth_of_deg(found.east_km, found.north_km))
