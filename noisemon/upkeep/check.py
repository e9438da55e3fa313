"""What `noisemon check` says of the metadata, the servers, the archive and the machine."""

import os
import shutil
import time
from collections.abc import Collection, Iterator
from contextlib import closing, suppress

from noisemon.analyses.analysis import Remark
from noisemon.errors import InputError
from noisemon.formats.seedlink import Link, LinkError
from noisemon.pipeline.correlation.network import wanted_pairs
from noisemon.pipeline.metadata import refresh_metadata
from noisemon.pipeline.scan import waveform_files
from noisemon.science.geodesy import geodesics
from noisemon.settings.inputs import split_address
from noisemon.store.project import Project
from noisemon.store.stacks import lag_windows_of
from noisemon.upkeep.forecast import forecast


def _some(names: Collection[str]) -> str:
    more = f" and {len(names) - 10} more" if len(names) > 10 else ""
    return ", ".join(sorted(names)[:10]) + more


def _metadata(project: Project) -> Iterator[Remark]:
    refresh_metadata(project, strict=True)
    settings, sites, epochs = project.settings, project.metadata.sites(), project.metadata.epochs()
    yield "ok", f"metadata: {len(sites)} stations, {len(epochs)} channel epochs"
    if error := project.metadata.db.recall("error"):
        yield "FAILED", error
    for _, message, doubtful in project.metadata.problems():
        yield "warning" if doubtful else "note", message
    expired = sites.keys() - {epoch.station for epoch in epochs if epoch.end_ns > time.time_ns()}
    if expired and settings.seedlink.servers:
        yield (
            "warning",
            f"the metadata of {_some(expired)} have expired; newer data will not be used",
        )
    named = {"pairs.list": {s for pair in settings.pairs.list for s in pair}}
    for key, stations in (named | {"clock.trusted": set(settings.clock.trusted)}).items():
        if unknown := stations - sites.keys():
            yield "warning", f"{key} names {_some(unknown)}, which the metadata lack"


def _servers(project: Project) -> Iterator[Remark]:
    settings = project.settings.seedlink
    for server in settings.servers:
        with closing(
            Link(*split_address(server), settings.protocol, min(settings.timeout_s, 10))
        ) as link:
            try:
                link.connect()
            except LinkError as error:
                yield "FAILED", f"server {server}: {error}"
                continue
            yield "ok", f"server {server}: {link.software}, using version {link.version}"
            with suppress(LinkError):
                if (held := link.stations()) and (absent := project.metadata.sites().keys() - held):
                    yield "warning", f"server {server} does not list {_some(absent)}"


def _archive(project: Project) -> Iterator[Remark]:
    path = project.settings.archive.path
    if path is None:
        if not project.settings.seedlink.servers:
            yield (
                "warning",
                "neither seedlink.servers nor archive.path is set, so no data will come",
            )
    elif not project.resolve(path).is_dir():
        raise InputError(f"archive.path: {project.resolve(path)} is not a folder")
    elif next(waveform_files(project.resolve(path), project.root), None):
        yield "ok", f"archive {project.resolve(path)}, which is only read"
    else:
        yield "warning", f"archive {project.resolve(path)} holds no files"


def _profiles(project: Project) -> Iterator[Remark]:
    sites, counts = project.metadata.sites(), {}
    for name, profile in project.settings.profiles.items():
        pairs = wanted_pairs(project, profile, sites)
        counts[name] = len(pairs)
        yield "ok" if pairs else "warning", f"profile {name}: {len(pairs):,} pairs"
        if pairs:
            distance_km = geodesics(
                *zip(*(sites[a] + sites[b] for a, b in pairs), strict=True)
            ).distance_km
            if far := (~lag_windows_of(profile).holds_signal(distance_km)).sum():
                yield "warning", f"profile {name}: {far} pairs are too far apart for max_lag_s"
    need = forecast(project.settings, project.metadata.epochs(), counts)
    free, memory = (
        shutil.disk_usage(project.root).free,
        os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"),
    )
    yield (
        "ok" if need.steady_bytes < free else "warning",
        f"disk: about {_size(need.steady_bytes)} once retention is reached, then "
        f"{_size(need.yearly_bytes)} more a year; {_size(free)} is free",
    )
    yield (
        "ok" if need.memory_bytes < memory else "warning",
        f"memory: about {_size(need.memory_bytes)} for all daemons, of {_size(memory)}",
    )


def _size(count: float) -> str:
    unit, scale = next(
        u for u in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("MB", 0)) if count >= u[1]
    )
    return f"{count / (scale or 1e6):.3g} {unit}"


CHECKS = (_metadata, _servers, _archive, _profiles)
