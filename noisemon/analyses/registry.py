"""All that the analyses declare, gathered for the daemons, the server and the commands."""

import importlib
from collections.abc import Mapping
from functools import cache
from typing import Any, TypeVar

from noisemon.analyses import NAMES, service
from noisemon.analyses.analysis import Analysis, Check, Metrics
from noisemon.errors import InputError
from noisemon.schedule.job import Job, in_order
from noisemon.store.tables import Table
from noisemon.views.page import Page
from noisemon.views.plot import CompositePlot, Plot

NamedT = TypeVar("NamedT")


@cache
def _analyses() -> list[Analysis]:
    modules = [importlib.import_module(f"noisemon.analyses.{name}.declaration") for name in NAMES]
    analyses: list[Analysis] = [service.OPENING, *(module.ANALYSIS for module in modules)]
    tables = [table for analysis in analyses for table in analysis.tables]
    return [*analyses, service.closing(tables)]


@cache
def all_jobs() -> list[Job]:
    """Every job, in the order in which they run."""
    return in_order(job for analysis in _analyses() for job in analysis.jobs)


@cache
def public_tables() -> dict[str, Table[Any]]:
    """The tables that `show` and the API offer, by name."""
    tables = {table.name: table for analysis in _analyses() for table in analysis.tables}
    return {name: tables[name] for name in sorted(tables) if tables[name].public}


@cache
def all_plots() -> dict[str, Plot]:
    """Every kind of plot, by name."""
    declared = [plot for analysis in _analyses() for plot in analysis.plots]
    simple = {plot.name: plot for plot in declared if isinstance(plot, Plot)}
    composite = {plot.name: plot.of(simple) for plot in declared if isinstance(plot, CompositePlot)}
    return dict(sorted((simple | composite).items()))


def analysis_pages() -> list[Page]:
    """Every analysis's pages. One may show another's plots, and does without any that is gone."""
    return [page.showing(all_plots()) for analysis in _analyses() for page in analysis.pages]


def all_checks() -> list[Check]:
    """What the analyses add to `noisemon check`."""
    return [check for analysis in _analyses() for check in analysis.checks]


def all_metrics() -> list[Metrics]:
    """What the analyses add to `/metrics`."""
    return [metrics for analysis in _analyses() for metrics in analysis.metrics]


def find_job(name: str) -> Job:
    """The job that a user names."""
    return _find("job", name, {job.name: job for job in all_jobs()})


def find_table(name: str) -> Table[Any]:
    """The public table that a user names."""
    return _find("table", name, public_tables())


def find_plot(name: str) -> Plot:
    """The kind of plot that a user names."""
    return _find("plot", name, all_plots())


def _find(what: str, name: str, known: Mapping[str, NamedT]) -> NamedT:
    if name not in known:
        raise InputError(f"there is no {what} {name!r}; there are {', '.join(sorted(known))}")
    return known[name]
