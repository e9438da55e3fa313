"""List the public surface of the running code, through what users see of it.

For a release, `python -m tests.surface.listing tests/surface/RELEASE` writes the listing that all
later code is held to. Never edit the listing of a release, or write it again.
"""

import sys
import tempfile
from pathlib import Path

from fastapi.testclient import TestClient

from noisemon.store.project import Project
from noisemon.web.app import create_app
from tests.surface import command_line, server
from tests.surface.project import small_project
from tests.surface.python_names import python_names
from tests.surface.settings import settings


def current_surface(scratch):
    """The entries of each subject. `scratch` is an empty folder for a small project."""
    project = small_project(scratch)
    client = TestClient(create_app(Project(project)))
    openapi = client.get("/openapi.json").json()
    subjects = {
        "alerts": command_line.alert_kinds(project),
        "commands": command_line.commands(),
        "jobs": command_line.jobs(project),
        "metrics": server.metrics(client),
        "pages": server.pages(client),
        "plots": command_line.plots(),
        "python": python_names(),
        "routes": server.routes(openapi),
        "settings": settings(),
        "tables": server.tables(client, openapi),
    }
    return {subject: list(dict.fromkeys(entries)) for subject, entries in subjects.items()}


def write_listing(folder):
    """Write a text file for each subject into a folder that does not exist yet."""
    with tempfile.TemporaryDirectory() as scratch:
        surface = current_surface(Path(scratch))
    folder.mkdir()
    for subject, entries in surface.items():
        (folder / f"{subject}.txt").write_text("\n".join(entries) + "\n")


if __name__ == "__main__":
    write_listing(Path(sys.argv[1]))
