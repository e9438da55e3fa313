"""The folder where QuakeML comes in and goes out."""

import os
import secrets
from pathlib import Path

from noisemon.store.project import Project


def subfolder(project: Project, name: str) -> Path:
    return project.resolve(project.settings.events.folder) / name


def write_whole(path: Path, content: bytes) -> None:
    """A reader of the folder never sees part of the file."""
    path.parent.mkdir(parents=True, exist_ok=True)
    hidden = path.with_name(f".{secrets.token_hex(8)}")
    with hidden.open("xb") as file:
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    hidden.replace(path)
