"""Which stations, sensors and pairs a profile works with.

A sensor is named by its channels without their last letter, like NET.STA.00.BH.
"""

import time
from collections.abc import Iterable, Mapping

import numpy as np

from noisemon.formats.inventory import selected
from noisemon.pipeline.correlation.station import Station, cut_epochs
from noisemon.science.correlate import TILE_CHANNELS
from noisemon.science.geodesy import unit_vectors
from noisemon.science.pairing import PairRule, choose_pairs, spatial_order
from noisemon.science.sensors import Epoch, sensor_rank, station_of
from noisemon.settings import Profile
from noisemon.store.pairs import read_sites, register
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import EARLIEST, HOUR, LATEST, MINUTE

Extent = tuple[int, int]
"""The first and last time with data, in nanoseconds."""

_MAX_HANDOVER_NS = 10 * MINUTE
"""Sensors whose data overlap for longer than this run side by side: neither is a successor."""

_MIN_HEAD_START_NS = HOUR
"""Sensors whose data begin within this of each other began together, and neither is the older."""

_REACH_SHARE = 0.8
"""Remote partners are so near that the slowest wave arrives within this share of the largest lag.

The rest of the lags is the coda, as in `science.lag_windows`.
"""


def usable_channels(project: Project) -> dict[str, list[Epoch]]:
    """The channels that have both data and metadata, with their epochs.

    Where one sensor's data stop and another's begin, the first one's epochs end and the second
    one's start, as the metadata should have said. Epochs from before a move are left out.
    """
    patterns = project.settings.inventory.channels
    held = project.held_channels()
    described = project.metadata.channels(name for name in held if selected(name, patterns))
    extents = _sensor_extents(described, held)
    sites = project.metadata.sites()
    usable = {}
    for channel, epochs in described.items():
        service_ns = _time_in_service(_sensor_of(channel), extents[station_of(channel)])
        epochs = [epoch for epoch in epochs if not epoch.is_far_from(*sites[epoch.station])]
        if service_ns != (EARLIEST, LATEST):
            epochs = cut_epochs(epochs, *service_ns)
        epochs = [epoch for epoch in epochs if epoch.start_ns < epoch.end_ns]
        if epochs:
            usable[channel] = epochs
    return usable


def _sensor_of(channel: str) -> str:
    return channel[:-1]


def _sensor_extents(
    channels: Iterable[str], held: Mapping[str, Extent]
) -> dict[str, dict[str, Extent]]:
    """By station and then by sensor, the extent of the data of all the sensor's channels."""
    extents: dict[str, dict[str, Extent]] = {}
    for channel in channels:
        by_sensor = extents.setdefault(station_of(channel), {})
        sensor = _sensor_of(channel)
        start_ns, end_ns = held[channel]
        first_ns, last_ns = by_sensor.get(sensor, (start_ns, end_ns))
        by_sensor[sensor] = (min(first_ns, start_ns), max(last_ns, end_ns))
    return extents


def _time_in_service(sensor: str, extents: Mapping[str, Extent]) -> tuple[int, int]:
    """From when the sensor took over from another of its station, until another took over."""
    first_ns, last_ns = extents[sensor]
    others = [extent for name, extent in extents.items() if name != sensor]
    has_predecessor = any(
        start_ns < first_ns - _MIN_HEAD_START_NS and end_ns < first_ns + _MAX_HANDOVER_NS
        for start_ns, end_ns in others
    )
    succeeded_after_ns = max(first_ns + _MIN_HEAD_START_NS, last_ns - _MAX_HANDOVER_NS)
    successor_starts_ns = [start_ns for start_ns, _ in others if start_ns > succeeded_after_ns]
    from_ns = first_ns if has_predecessor else EARLIEST
    until_ns = min(successor_starts_ns, default=LATEST)
    return from_ns, until_ns


def wanted_pairs(
    project: Project, profile: Profile, sites: Mapping[str, tuple[float, float]]
) -> set[tuple[str, str]]:
    """The pairs of these stations that the settings list, or that their rule chooses.

    The rule is applied again to the open stations alone, so closed ones use up no partners.
    """
    pairs = set()
    for listed in project.settings.pairs.list:
        station_a, station_b = sorted(listed)
        if station_a != station_b and station_a in sites and station_b in sites:
            pairs.add((station_a, station_b))
    rule = _pair_rule(project, profile)
    all_stations = tuple(sorted(sites))
    open_stations = tuple(sorted(sites.keys() - project.metadata.closed(time.time_ns())))
    # As a set, so that the rule is applied only once where no station is closed.
    for stations in {all_stations, open_stations}:
        lat, lon = np.array([sites[station] for station in stations]).reshape(-1, 2).T
        pairs.update((stations[a], stations[b]) for a, b in choose_pairs(lat, lon, rule))
    return pairs


def _pair_rule(project: Project, profile: Profile) -> PairRule:
    settings = project.settings.pairs
    slowest_km_s, _ = profile.velocity_km_s
    return PairRule(
        everything=settings.everything,
        max_distance_km=settings.max_distance_km,
        nearest=settings.nearest,
        remote=settings.remote,
        min_distance_km=settings.min_distance_km,
        reach_km=_REACH_SHARE * profile.max_lag_s * slowest_km_s,
    )


def update_network(project: Project, stacks: Stacks) -> None:
    """Register new stations, sensors and pairs. Stations join once they have data."""
    newest = [epochs[-1] for epochs in usable_channels(project).values()]
    best_first = sorted(newest, key=lambda epoch: sensor_rank(epoch, stacks.profile.band_s))
    sensors: dict[str, list[str]] = {}
    for epoch in best_first:
        sensors.setdefault(epoch.station, []).append(_sensor_of(epoch.channel))
    sites = {code: site for code, site in project.metadata.sites().items() if code in sensors}
    register(stacks.db, sites, sensors, wanted_pairs(project, stacks.profile, sites))


def stations_between(project: Project, stacks: Stacks, start_ns: int, end_ns: int) -> list[Station]:
    """Every registered station, neighbours adjacent, with its epochs and files in the span."""
    epochs = _epochs_by_sensor(project, start_ns, end_ns)
    sites = read_sites(stacks.db)
    by_code = {}
    for site in sites:
        sensors = {sensor: tuple(epochs.get(sensor, ())) for sensor in site.sensors}
        by_code[site.station] = Station(site.id, site.station, sensors, files={})
    for channel, files in project.held(start_ns, end_ns).items():
        if station := by_code.get(station_of(channel)):
            station.files[channel] = files
    # The kernel works on tiles of adjacent stations, and passes over two tiles that share no pair.
    points = unit_vectors([site.lat for site in sites], [site.lon for site in sites])
    stations_per_tile = TILE_CHANNELS // stacks.recipe.component_count
    return [by_code[sites[index].station] for index in spatial_order(points, stations_per_tile)]


def _epochs_by_sensor(project: Project, start_ns: int, end_ns: int) -> dict[str, list[Epoch]]:
    """The usable epochs that overlap a span."""
    by_sensor: dict[str, list[Epoch]] = {}
    for channel, epochs in usable_channels(project).items():
        current = [epoch for epoch in epochs if epoch.start_ns < end_ns and epoch.end_ns > start_ns]
        by_sensor.setdefault(_sensor_of(channel), []).extend(current)
    return by_sensor
