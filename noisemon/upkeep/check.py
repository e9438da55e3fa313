"""What `noisemon check` says of the metadata, the servers, the archive and the machine."""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import closing

import numpy as np

from noisemon.analyses.analysis import Level, Remark
from noisemon.errors import InputError
from noisemon.formats.seedlink import Link, LinkError
from noisemon.pipeline.correlation.network import wanted_pairs
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.pipeline.scan import waveform_files
from noisemon.science.geodesy import geodesics
from noisemon.settings.inputs import split_address
from noisemon.store.project import Project
from noisemon.store.stacks import lag_windows_of
from noisemon.upkeep.forecast import Forecast, forecast

MOST_NAMED = 10
"""A remark names this many stations, and counts the rest."""

LONGEST_WAIT_S = 10
"""Someone is waiting for the answer, so a server gets less time than the daemon gives it."""

_SIZE_UNITS = (("TB", 1e12), ("GB", 1e9), ("MB", 1e6))


def _metadata(project: Project) -> Iterator[Remark]:
    refresh_metadata(project, strict=True)
    metadata = project.metadata
    counts = f"{len(metadata.sites())} stations, {len(metadata.epochs())} channel epochs"
    yield Remark(Level.OK, f"metadata: {counts}")
    if metadata.error:
        yield Remark(Level.FAILED, metadata.error)
    for _, message, doubtful in metadata.problems():
        yield Remark(Level.WARNING if doubtful else Level.NOTE, message)


def _expired_metadata(project: Project) -> Iterator[Remark]:
    """They matter only to live data; an archive may well be of stations that have closed."""
    now_ns = time.time_ns()
    current = {epoch.station for epoch in project.metadata.epochs() if epoch.end_ns > now_ns}
    expired = project.metadata.sites().keys() - current
    if expired and project.settings.seedlink.servers:
        text = f"the metadata of {_some(expired)} have expired; newer data will not be used"
        yield Remark(Level.WARNING, text)


def _named_stations(project: Project) -> Iterator[Remark]:
    settings = project.settings
    named = {
        "pairs.list": {station for pair in settings.pairs.list for station in pair},
        "clock.trusted": set(settings.clock.trusted),
        "clock.synchronised": set(settings.clock.synchronised),
    }
    for key, stations in named.items():
        unknown = stations - project.metadata.sites().keys()
        if unknown:
            yield Remark(Level.WARNING, f"{key} names {_some(unknown)}, which the metadata lack")


def _servers(project: Project) -> Iterator[Remark]:
    settings = project.settings.seedlink
    timeout_s = min(settings.timeout_s, LONGEST_WAIT_S)
    for server in settings.servers:
        with closing(Link(*split_address(server), settings.protocol, timeout_s)) as link:
            yield from _server(server, link, set(project.metadata.sites()))


def _server(server: str, link: Link, wanted: set[str]) -> Iterator[Remark]:
    try:
        link.connect()
    except LinkError as error:
        yield Remark(Level.FAILED, f"server {server}: {error}")
        return
    yield Remark(Level.OK, f"server {server}: {link.software}, using version {link.version}")
    try:
        listed = link.stations()
    except LinkError:
        return  # a server may refuse to list its stations, and still send their data
    if listed and wanted - listed:
        yield Remark(Level.WARNING, f"server {server} does not list {_some(wanted - listed)}")


def _archive(project: Project) -> Iterator[Remark]:
    if project.settings.archive.path is None:
        if not project.settings.seedlink.servers:
            text = "neither seedlink.servers nor archive.path is set, so no data will come"
            yield Remark(Level.WARNING, text)
        return
    folder = project.resolve(project.settings.archive.path)
    if not folder.is_dir():
        raise InputError(f"archive.path: {folder} is not a folder")
    if next(waveform_files(folder, project.root), None):
        yield Remark(Level.OK, f"archive {folder}, which is only read")
    else:
        yield Remark(Level.WARNING, f"archive {folder} holds no files")


def _profiles(project: Project) -> Iterator[Remark]:
    """Each profile's pairs, and then the disk and the memory that all of them will take."""
    sites = project.metadata.sites()
    pair_counts = {}
    for name, profile in project.settings.profiles.items():
        pairs = wanted_pairs(project, profile, sites)
        pair_counts[name] = len(pairs)
        yield Remark(Level.OK if pairs else Level.WARNING, f"profile {name}: {len(pairs):,} pairs")
        lat_a, lon_a = np.reshape([sites[a] for a, _ in pairs], (-1, 2)).T
        lat_b, lon_b = np.reshape([sites[b] for _, b in pairs], (-1, 2)).T
        distance_km = geodesics(lat_a, lon_a, lat_b, lon_b).distance_km
        too_far = np.count_nonzero(~lag_windows_of(profile).holds_signal(distance_km))
        if too_far:
            text = f"profile {name}: {too_far} pairs are too far apart for max_lag_s"
            yield Remark(Level.WARNING, text)
    yield from _machine(project, forecast(project.settings, project.metadata.epochs(), pair_counts))


def _machine(project: Project, need: Forecast) -> Iterator[Remark]:
    free_bytes = shutil.disk_usage(project.root).free
    yield Remark(
        Level.OK if need.steady_bytes < free_bytes else Level.WARNING,
        f"disk: about {_size(need.steady_bytes)} once retention is reached, then "
        f"{_size(need.yearly_bytes)} more a year; {_size(free_bytes)} is free",
    )
    memory_bytes = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    yield Remark(
        Level.OK if need.memory_bytes < memory_bytes else Level.WARNING,
        f"memory: about {_size(need.memory_bytes)} for all daemons, of {_size(memory_bytes)}",
    )


def _some(names: Collection[str]) -> str:
    named = ", ".join(sorted(names)[:MOST_NAMED])
    return f"{named} and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else named


def _size(count_bytes: float) -> str:
    """In the largest unit of which there is at least one, or else in the smallest."""
    fitting = [(unit, size) for unit, size in _SIZE_UNITS if count_bytes >= size]
    unit, unit_bytes = fitting[0] if fitting else _SIZE_UNITS[-1]
    return f"{count_bytes / unit_bytes:.3g} {unit}"


CHECKS = (_metadata, _expired_metadata, _named_stations, _servers, _archive, _profiles)
"""They come before those of the analyses, and the first brings the metadata up to date."""
