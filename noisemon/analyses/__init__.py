"""The analyses, each in a folder with its jobs, tables, plots and pages.

A folder's `declaration.py` holds its `ANALYSIS`. Its `__init__.py` is its face: all that other
analyses may use of it.
"""

from types import ModuleType

NAMES = (
    "overview",
    "channels",
    "convergence",
    "dispersion",
    "maps",
    "shear",
    "events",
    "sources",
    "diagnosis",
    "velocity_change",
    "health",
)
"""Every analysis. The dashboard lists their pages in this order, and their jobs run in it, except
where one says that it follows another. They are names so that `--help` need import none."""


def offers(module: ModuleType) -> bool:
    """Whether to offer a module's commands or routes: not if the `ANALYSIS` it names is gone."""
    return not hasattr(module, "ANALYSIS") or module.ANALYSIS in NAMES
