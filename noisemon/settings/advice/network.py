"""The few facts about a network on which the advice rests."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from noisemon.science.arrays import Array
from noisemon.science.geodesy import geodesics
from noisemon.science.pairing import PairRule, choose_pairs
from noisemon.science.sensors import Epoch

_MOST_STATIONS_FOR_ALL_PAIRS = 100
"""That makes 4,950 pairs. Their number, and so the disk and CPU, grows as the square."""

NEAREST_PARTNERS = 24
"""The neighbours of each station in a larger network. More give more paths, at a cost in
proportion; docs/performance.md has the cost of this many."""

_SPACING_NEIGHBOUR = 3
"""Spacing is the distance to the third-nearest station, which a twin at one site cannot spoil."""

_UNKNOWN_SPACING_KM = 50.0
"""A lone station, or several at one site, gets the settings of a regional network."""


@dataclass(frozen=True)
class Network:
    """A network in summary. `pairs` and `longest_pair_km` leave out remote partners."""

    stations: int
    three_component_stations: int
    takes_all_pairs: bool
    pairs: int
    longest_pair_km: float
    spacing_km: float
    recorded_rate_hz: float
    """The rate of the median station's fastest channel, or infinity if the metadata give none."""


def describe_network(epochs: Sequence[Epoch]) -> Network:
    """Sum up the metadata. A station that has moved is placed by the last of its epochs."""
    sites = {epoch.station: (epoch.lat, epoch.lon) for epoch in epochs}
    lat, lon = np.array(list(sites.values())).T
    takes_all_pairs = len(sites) <= _MOST_STATIONS_FOR_ALL_PAIRS
    rule = PairRule(everything=takes_all_pairs, nearest=NEAREST_PARTNERS)
    distance_km = _pair_distances_km(lat, lon, rule)
    with_horizontals = {epoch.station for epoch in epochs if _is_horizontal(epoch)}
    return Network(
        stations=len(sites),
        three_component_stations=len(with_horizontals),
        takes_all_pairs=takes_all_pairs,
        pairs=len(distance_km),
        longest_pair_km=float(distance_km.max(initial=0)),
        spacing_km=_spacing_km(lat, lon),
        recorded_rate_hz=_recorded_rate_hz(epochs),
    )


def _is_horizontal(epoch: Epoch) -> bool:
    """A wildcard stands for a site whose channels are unknown."""
    return not epoch.is_vertical and "*" not in epoch.channel


def _pair_distances_km(lat: Array, lon: Array, rule: PairRule) -> Array:
    pairs = sorted(choose_pairs(lat, lon, rule))
    # The shape is spelled out for a lone station, which has no pairs.
    first, second = np.array(pairs, int).reshape(-1, 2).T
    return geodesics(lat[first], lon[first], lat[second], lon[second]).distance_km


def _spacing_km(lat: Array, lon: Array) -> float:
    # Among a station's sorted distances, the first is the zero to itself.
    rank = min(_SPACING_NEIGHBOUR, len(lat) - 1)
    neighbour_km = []
    for site_lat, site_lon in zip(lat, lon, strict=True):
        distance_km = geodesics(site_lat, site_lon, lat, lon).distance_km
        neighbour_km.append(np.sort(distance_km)[rank])
    return float(np.median(neighbour_km)) or _UNKNOWN_SPACING_KM


def _recorded_rate_hz(epochs: Sequence[Epoch]) -> float:
    fastest_hz: dict[str, float] = {}
    for epoch in epochs:
        if epoch.rate_hz:
            fastest_hz[epoch.station] = max(epoch.rate_hz, fastest_hz.get(epoch.station, 0))
    if not fastest_hz:
        return math.inf
    return float(np.median(list(fastest_hz.values())))
