"""A project that has metadata and an index of data, but no records."""

from noisemon.science.sensors import Epoch
from noisemon.settings import Settings
from noisemon.store.holdings import Held
from noisemon.store.project import Project


def epoch(letter, **fields):
    """The vertical of a station on the equator, 0.1 degrees from the next letter's."""
    return Epoch(f"XX.{letter}..MHZ", 0.0, 0.1 * (ord(letter) - ord("A")), **fields)


def described_project(folder, epochs, **settings):
    """A project with these epochs. `settings` are sections, as dictionaries."""
    project = Project(folder, Settings.model_validate(settings))
    project.metadata.replace(epochs, [])
    return project


def announce(project, letters, start_ns, end_ns):
    """Tell the project that these stations' verticals have data."""
    names = [f"XX.{letter}..MHZ" for letter in letters]
    project.streams.holdings.add(Held(name, name, start_ns, end_ns) for name in names)
