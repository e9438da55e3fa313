"""The folder where QuakeML comes in and goes out."""

import os
import secrets
from pathlib import Path
from typing import Literal

from noisemon.store.project import Project

_RANDOM_NAME_BYTES = 8
"""Enough that two writers never choose the same temporary name."""


def subfolder(
    project: Project, name: Literal["inbox", "accepted", "rejected", "relocated"]
) -> Path:
    """A folder within `events.folder`. It may not exist yet."""
    return project.resolve(project.settings.events.folder) / name


def write_whole(path: Path, content: bytes) -> None:
    """Write a file so that a reader of its folder never sees part of it."""
    path.parent.mkdir(parents=True, exist_ok=True)
    hidden = path.with_name(f".{secrets.token_hex(_RANDOM_NAME_BYTES)}")
    with hidden.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    hidden.replace(path)
