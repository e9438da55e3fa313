"""A profile that suits a network: its rate and band by the spacing, and its lags by the size."""

import math
from dataclasses import dataclass

import numpy as np

from noisemon.settings.advice.given import Given
from noisemon.settings.advice.network import Network
from noisemon.settings.correlation import (
    LEAST_LAGS_PER_WINDOW,
    LEAST_PERIODS_PER_WINDOW,
    round_to_two_digits,
)
from noisemon.times import HOUR_S


@dataclass(frozen=True)
class _Scale:
    """What suits networks whose stations are up to `spacing_km` apart."""

    spacing_km: float
    rate_hz: float
    band_s: tuple[float, float]
    velocity_km_s: tuple[float, float]


# From a dense array to a continent. Wider spacing calls for longer waves, which reach deeper and
# so travel faster.
_SCALES = (
    _Scale(spacing_km=1.0, rate_hz=25.0, band_s=(0.1, 2.0), velocity_km_s=(0.15, 3.0)),
    _Scale(spacing_km=6.0, rate_hz=10.0, band_s=(0.25, 5.0), velocity_km_s=(0.4, 3.5)),
    _Scale(spacing_km=20.0, rate_hz=5.0, band_s=(0.5, 12.0), velocity_km_s=(1.0, 4.0)),
    _Scale(spacing_km=250.0, rate_hz=2.0, band_s=(2.0, 30.0), velocity_km_s=(1.5, 4.5)),
    _Scale(spacing_km=800.0, rate_hz=1.0, band_s=(4.0, 60.0), velocity_km_s=(2.0, 4.5)),
    _Scale(spacing_km=math.inf, rate_hz=0.5, band_s=(8.0, 150.0), velocity_km_s=(2.5, 5.0)),
)

_MOST_RATE_SHORTFALL = 2.01
"""Records at half a scale's rate still hold most of its band. The odd 0.01 admits a digitiser
that runs slightly slow."""

_LEAST_SAMPLES_PER_PERIOD = 2.5
"""This ends the band at 80% of the Nyquist frequency, about where anti-alias filters set in."""

_SAMPLES_PER_MOVED_PERIOD = 3
"""A shortest period that has to be lengthened gets some margin, which its rounding may use up."""

_FALLBACK_RATE_HZ = 100.0
"""For a band shorter than any scale holds. Few permanent stations record faster."""

_LEAST_BAND_RATIO = 5
"""The longest period over the shortest. A narrower band would ring, and blur the arrivals."""

# The lags must hold the slowest wave on the longest path with a margin, and then its tail of some
# periods. On short paths they still span enough periods to leave a coda. Longer lags cost disk.
_TRAVEL_TIME_MARGIN = 1.25
_TAIL_PERIODS = 4
_LEAST_LAG_PERIODS = 10

# A longer window resolves the spectrum better for whitening, but follows its changes more slowly.
_USUAL_WINDOW_S = 1800
_WINDOW_PERIODS = 20
_OVERLAP = 0.5

_MOST_STATIONS_FOR_NINE_COMPONENTS = 30
"""Nine components of these 435 pairs cost about as much as one of all pairs of 90 stations."""


@dataclass(frozen=True)
class AdvisedProfile:
    """Values for the settings of the same names in a `Profile`. The user's own override them."""

    sampling_rate_hz: float
    band_s: tuple[float, float]
    window_s: float
    overlap: float
    slot_s: float
    max_lag_s: float
    components: str
    normalisation: str
    velocity_km_s: tuple[float, float]


def advise_profile(network: Network, given: Given) -> AdvisedProfile:
    """A profile for the network that fits around what the user has given of it."""
    scale = _scale_of(network)
    rate_hz = _sampling_rate_hz(scale, network, given)
    shortest_s, longest_s = _band_s(scale, rate_hz, network)
    _, wanted_longest_s = given.range("band_s", default=(shortest_s, longest_s))
    lag_s = _lag_s(network.longest_pair_km, scale.velocity_km_s[0], wanted_longest_s)
    slot_s = given.number("slot_s", HOUR_S)
    window_s = _window_s(lag_s, wanted_longest_s, slot_s, given)
    return AdvisedProfile(
        sampling_rate_hz=rate_hz,
        band_s=(shortest_s, min(longest_s, window_s / LEAST_PERIODS_PER_WINDOW)),
        window_s=window_s,
        overlap=_OVERLAP,
        slot_s=slot_s,
        max_lag_s=min(lag_s, window_s / LEAST_LAGS_PER_WINDOW),
        components=_components(network),
        normalisation="running-mean",
        velocity_km_s=scale.velocity_km_s,
    )


def _scale_of(network: Network) -> _Scale:
    """The finest scale that both the spacing and the records allow, or else the coarsest."""
    highest_rate_hz = _MOST_RATE_SHORTFALL * network.recorded_rate_hz
    for scale in _SCALES:
        if network.spacing_km <= scale.spacing_km and scale.rate_hz <= highest_rate_hz:
            return scale
    return _SCALES[-1]


def _sampling_rate_hz(scale: _Scale, network: Network, given: Given) -> float:
    """The scale's rate, but no faster than the records, unless the user's band needs more."""
    rate_hz = min(scale.rate_hz, round_to_two_digits(network.recorded_rate_hz))
    wanted_shortest_s, _ = given.range("band_s", default=(math.inf, math.inf))
    if not _holds(rate_hz, wanted_shortest_s):
        enough_hz = [each.rate_hz for each in _SCALES if _holds(each.rate_hz, wanted_shortest_s)]
        rate_hz = min(enough_hz, default=_FALLBACK_RATE_HZ)
    return given.number("sampling_rate_hz", rate_hz)


def _holds(rate_hz: float, period_s: float) -> bool:
    return rate_hz * period_s >= _LEAST_SAMPLES_PER_PERIOD


def _band_s(scale: _Scale, rate_hz: float, network: Network) -> tuple[float, float]:
    """The scale's band, moved to longer periods if the rate cannot hold it."""
    shortest_s, longest_s = scale.band_s
    if not _holds(rate_hz, shortest_s):
        usable_rate_hz = min(rate_hz, network.recorded_rate_hz)
        held_s = round_to_two_digits(_SAMPLES_PER_MOVED_PERIOD / usable_rate_hz)
        shortest_s = max(shortest_s, held_s)
    return shortest_s, max(longest_s, _LEAST_BAND_RATIO * shortest_s)


def _lag_s(distance_km: float, slowest_km_s: float, longest_period_s: float) -> float:
    """The largest lag that a path needs, as a round number."""
    arrival_s = _TRAVEL_TIME_MARGIN * distance_km / slowest_km_s
    tail_s = _TAIL_PERIODS * longest_period_s
    needed_s = max(arrival_s + tail_s, _LEAST_LAG_PERIODS * longest_period_s)
    # Round up in steps of half the leading digit's unit, so that 312 becomes 350.
    step_s = 10 ** np.floor(np.log10(needed_s)) / 2
    return float(np.ceil(needed_s / step_s) * step_s)


def _window_s(lag_s: float, longest_period_s: float, slot_s: float, given: Given) -> float:
    """The usual window, or longer where the lags or periods need it and the slot allows."""
    for_lags_s = LEAST_LAGS_PER_WINDOW * given.number("max_lag_s", lag_s)
    for_periods_s = _WINDOW_PERIODS * longest_period_s
    needed_s = max(_USUAL_WINDOW_S, for_lags_s, for_periods_s)
    return given.number("window_s", min(needed_s, slot_s))


def _components(network: Network) -> str:
    most_have_horizontals = 2 * network.three_component_stations > network.stations
    if most_have_horizontals and network.stations <= _MOST_STATIONS_FOR_NINE_COMPONENTS:
        return "ZNE"
    return "Z"
