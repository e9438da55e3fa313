"""Make a new project."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from noisemon.errors import InputError
from noisemon.formats.inventory import is_url, read_inventory
from noisemon.formats.waveforms import index_file
from noisemon.pipeline.metadata import store_inventory
from noisemon.pipeline.scan import waveform_files
from noisemon.science.sensors import Epoch, is_seismic, station_of
from noisemon.settings import FILE_NAME
from noisemon.settings.advice import advise
from noisemon.settings.file import render, validate
from noisemon.store.project import Project

_SAMPLED_FILES = 60


def create_project(folder: Path, given: dict[str, Any]) -> Project:
    """Write settings that complete the `given` ones, and read the metadata into the store."""
    if (folder / FILE_NAME).exists():
        raise InputError(f"{folder / FILE_NAME} already exists; edit it, or choose another folder")
    inputs = validate({k: v for k, v in given.items() if k in ("inventory", "archive")}, "settings")
    chosen = inputs.inventory
    sources = [path if is_url(path) else str(folder / path) for path in chosen.paths]
    inventory = read_inventory(sources, chosen.channels, chosen.ignore_dates)
    epochs = inventory.epochs
    if inputs.archive.path and not all(epoch.rate_hz for epoch in epochs):
        epochs = epochs + _seen_in(folder / inputs.archive.path, folder, epochs)
    settings = validate(advise(epochs, given), "settings")
    folder.mkdir(parents=True, exist_ok=True)
    (folder / FILE_NAME).write_text(render(settings), encoding="utf-8")
    project = Project(folder)
    store_inventory(project, inventory)
    return project


def _seen_in(archive: Path, folder: Path, epochs: list[Epoch]) -> list[Epoch]:
    """Channels and rates from a sample of the files, for metadata that give neither."""
    paths, sites = sorted(dict(waveform_files(archive, folder))), {e.station: e for e in epochs}
    seen = {}
    for path in paths[:: len(paths) // _SAMPLED_FILES + 1]:
        try:
            index = index_file(archive / path)
        except (OSError, InputError):
            continue
        for channel in index.channels:
            site, rates = sites.get(station_of(channel)), index.of(channel)["rate_hz"]
            if site and len(rates) and is_seismic(channel.rsplit(".", 1)[-1]):
                seen[channel] = replace(site, channel=channel, rate_hz=float(rates[0]))
    return list(seen.values())
