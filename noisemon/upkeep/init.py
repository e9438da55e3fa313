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

SAMPLED_FILES = 60
"""Spread over an archive, this many show its channels and rates, and take a second to read."""


def create_project(folder: Path, given: dict[str, Any]) -> Project:
    """Write settings that complete the `given` ones, and read the metadata into the store."""
    if (folder / FILE_NAME).exists():
        raise InputError(f"{folder / FILE_NAME} already exists; edit it, or choose another folder")
    # The other sections cannot be judged until the advice has completed them.
    sections = {name: given[name] for name in given if name in ("inventory", "archive")}
    inputs = validate(sections, "settings")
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
    paths = sorted(dict(waveform_files(archive, folder)))
    sites = {epoch.station: epoch for epoch in epochs}
    seen = {}
    stride = len(paths) // SAMPLED_FILES + 1
    for path in paths[::stride]:
        try:
            index = index_file(archive / path)
        except (OSError, InputError):
            continue  # the backfill reports the files that cannot be read
        for channel in index.channels:
            site = sites.get(station_of(channel))
            rates_hz = index.of(channel)["rate_hz"]
            *_, channel_code = channel.split(".")
            if site and len(rates_hz) and is_seismic(channel_code):
                seen[channel] = replace(site, channel=channel, rate_hz=float(rates_hz[0]))
    return list(seen.values())
