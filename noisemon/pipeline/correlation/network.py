"""Which stations, sensors and pairs a profile works with."""

import time
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from noisemon.formats.inventory import selected
from noisemon.pipeline.correlation.station import Station
from noisemon.science.correlate import TILE_CHANNELS
from noisemon.science.geodesy import unit_vectors
from noisemon.science.pairing import PairRule, choose_pairs, spatial_order
from noisemon.science.sensors import Epoch, sensor_rank, station_of
from noisemon.settings import Profile
from noisemon.store.pairs import read_sites, register
from noisemon.store.project import Project
from noisemon.store.stacks import Stacks
from noisemon.times import EARLIEST, HOUR, LATEST, MINUTE

_HANDOVER_NS = 10 * MINUTE


def usable_channels(project: Project) -> dict[str, list[Epoch]]:
    """The channels that have both data and metadata, with their epochs.

    Where one sensor's data stop and another's begin, the first one's epochs end and the second
    one's start, as the metadata should have said. Epochs from before a move are left out.
    """
    patterns, held = project.settings.inventory.channels, project.held_channels()
    channels = project.metadata.channels(c for c in held if selected(c, patterns))
    extents: dict[str, dict[str, tuple[int, int]]] = {}
    for channel in channels:
        own = extents.setdefault(station_of(channel), {})
        first, last = own.get(channel[:-1], held[channel])
        own[channel[:-1]] = min(first, held[channel][0]), max(last, held[channel][1])
    sites, usable = project.metadata.sites(), {}
    for channel, epochs in channels.items():
        start_ns, end_ns = _term(channel[:-1], extents[station_of(channel)])
        here = [e for e in epochs if not e.is_far_from(*sites[e.station])]
        if (start_ns, end_ns) != (EARLIEST, LATEST):
            here = [
                replace(e, start_ns=max(e.start_ns, start_ns), end_ns=min(e.end_ns, end_ns))
                for e in here
            ]
        usable[channel] = [e for e in here if e.start_ns < e.end_ns]
    return {channel: epochs for channel, epochs in usable.items() if epochs}


def _term(sensor: str, extents: Mapping[str, tuple[int, int]]) -> tuple[int, int]:
    """From when the sensor took over from another, until another took over from it."""
    first, last = extents[sensor]
    others = [extent for name, extent in extents.items() if name != sensor]
    followed = any(start < first - HOUR and end < first + _HANDOVER_NS for start, end in others)
    successors = [start for start, _ in others if start > max(first + HOUR, last - _HANDOVER_NS)]
    return first if followed else EARLIEST, min(successors, default=LATEST)


def wanted_pairs(
    project: Project, profile: Profile, sites: Mapping[str, tuple[float, float]]
) -> set[tuple[str, str]]:
    """The rule is applied again to the open stations alone, so closed ones use up no partners."""
    chosen, closed = project.settings.pairs, project.metadata.closed(time.time_ns())
    rule = PairRule(
        everything=chosen.everything,
        max_distance_km=chosen.max_distance_km,
        nearest=chosen.nearest,
        remote=chosen.remote,
        min_distance_km=chosen.min_distance_km,
        reach_km=0.8 * profile.max_lag_s * profile.velocity_km_s[0],
    )
    pairs = {(min(p), max(p)) for p in chosen.list if set(p) <= sites.keys() and p[0] != p[1]}
    for codes in {tuple(sorted(sites)), tuple(sorted(sites.keys() - closed))}:
        lat, lon = np.array([sites[code] for code in codes]).reshape(-1, 2).T
        pairs.update((codes[a], codes[b]) for a, b in choose_pairs(lat, lon, rule))
    return pairs


def update_network(project: Project, stacks: Stacks) -> None:
    """Register new stations, sensors and pairs. Stations join once they have data."""
    sensors: dict[str, list[str]] = {}
    newest = [epochs[-1] for epochs in usable_channels(project).values()]
    for epoch in sorted(newest, key=lambda epoch: sensor_rank(epoch, stacks.profile.band_s)):
        sensors.setdefault(epoch.station, []).append(epoch.channel[:-1])
    sites = {code: site for code, site in project.metadata.sites().items() if code in sensors}
    register(stacks.db, sites, sensors, wanted_pairs(project, stacks.profile, sites))


def stations_between(project: Project, stacks: Stacks, start_ns: int, end_ns: int) -> list[Station]:
    """Every registered station, neighbours adjacent, with its epochs and files in the span."""
    epochs: dict[str, list[Epoch]] = {}
    for channel, each in usable_channels(project).items():
        current = (epoch for epoch in each if epoch.start_ns < end_ns and epoch.end_ns > start_ns)
        epochs.setdefault(channel[:-1], []).extend(current)
    stations = {
        site.station: Station(
            site.id, site.station, {s: tuple(epochs.get(s, ())) for s in site.sensors}, {}
        )
        for site in read_sites(stacks.db)
    }
    for channel, files in project.held(start_ns, end_ns).items():
        if station := stations.get(station_of(channel)):
            station.files[channel] = files
    lat, lon = np.array([(s.lat, s.lon) for s in read_sites(stacks.db)]).reshape(-1, 2).T
    tile = TILE_CHANNELS // stacks.recipe.channels
    listed = list(stations.values())
    return [listed[k] for k in spatial_order(unit_vectors(lat, lon), tile)]
