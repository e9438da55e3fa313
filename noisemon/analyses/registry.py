"""Every job and table, gathered from the modules of this package."""

import importlib
import pkgutil
from functools import cache
from typing import Any

import noisemon.analyses
from noisemon.errors import InputError
from noisemon.schedule.job import Check, Job
from noisemon.store.tables import Table


def _declared(attribute: str) -> list[Any]:
    found = pkgutil.iter_modules(noisemon.analyses.__path__, "noisemon.analyses.")
    modules = [importlib.import_module(module.name) for module in found]
    return [item for module in modules for item in getattr(module, attribute, ())]


@cache
def all_jobs() -> dict[str, Job]:
    """In the order in which they run."""
    return {job.name: job for job in sorted(_declared("JOBS"), key=lambda j: (j.order, j.name))}


@cache
def all_tables() -> dict[str, Table]:
    """Including those that are not public."""
    return {table.name: table for table in sorted(_declared("TABLES"), key=lambda t: t.name)}


def all_checks() -> list[Check]:
    return _declared("CHECKS")


def public_tables() -> dict[str, Table]:
    return {name: table for name, table in all_tables().items() if table.public}


def find_job(name: str) -> Job:
    if name not in all_jobs():
        raise InputError(f"there is no job {name!r}; there are {', '.join(sorted(all_jobs()))}")
    return all_jobs()[name]


def find_table(name: str) -> Table:
    if name not in public_tables():
        raise InputError(f"there is no table {name!r}; there are {', '.join(public_tables())}")
    return public_tables()[name]
