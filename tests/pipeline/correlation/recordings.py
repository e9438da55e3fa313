"""The way from files written by ObsPy to exported stacks, for tests of awkward recordings."""

from tests.support import backfilled, show
from tests.waves import FAST, Signal, exported

SIGNAL = Signal()
NINE_COMPONENTS = 'profiles.main.components="ZNE"'

ZERO_LAG = 120
"""The index of lag zero in an exported stack."""


def stacks(folder, *settings):
    """Backfill a new project on the folder's files, and export its stacks."""
    return exported(backfilled(folder, *FAST, *settings, analysis=False))


def notes(folder, station):
    """The station's note of coverage for each slot."""
    return [row["note"] or "" for row in show(folder / "project", "coverage", "--station", station)]
