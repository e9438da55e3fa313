"""Keep every pair's dispersion curves current."""

import logging
from collections.abc import Iterator

from noisemon.analyses.analysis import Analysis, Remark
from noisemon.analyses.dispersion.measuring import MEASURED, Plan, measure_changed
from noisemon.analyses.dispersion.page import PAGES
from noisemon.analyses.dispersion.plots import PLOTS
from noisemon.analyses.dispersion.publishing import PUBLISHED, publish, reference_of
from noisemon.analyses.dispersion.tables import (
    DISPERSION,
    HISTORY,
    TRIPLETS,
)
from noisemon.errors import InputError, NotEnoughDataError
from noisemon.schedule.job import Job, Pace
from noisemon.store.project import Project

log = logging.getLogger(__name__)

WAVES = ("rayleigh", "love")
TABLES = (DISPERSION, HISTORY, TRIPLETS, MEASURED, PUBLISHED)


def update_dispersion(project: Project, now_ns: int) -> None:
    if not project.settings.dispersion.enabled:
        raise NotEnoughDataError("dispersion.enabled is false")
    plans = [Plan.of(project, name) for name in project.settings.profiles]
    plans = [plan for plan in plans if plan.components and len(plan.shown)]
    _forget_outdated(project, plans)
    if not plans:
        raise NotEnoughDataError("no profile has the periods and components that are asked for")
    for plan in plans:
        log.debug("measured %d stacks of %s", measure_changed(project, plan), plan.stacks.name)
        for wave in WAVES:
            publish(project, plan, wave, now_ns)
    if not MEASURED.get(project.results.db, "1 limit 1"):
        raise NotEnoughDataError("no pair has a stack yet")


def _forget_outdated(project: Project, plans: list[Plan]) -> None:
    """Drop what was measured for a profile that is gone, or in another way."""
    db, current = project.results.db, {plan.stacks.name: plan.identity for plan in plans}
    with db.writing():
        for name, identity in db.recall("dispersion_plans", {}).items():
            if current.get(name) != identity:
                for table in TABLES:
                    table.delete(db, "profile = ?", name)
        db.remember("dispersion_plans", current)


def _check(project: Project) -> Iterator[Remark]:
    settings = project.settings
    for wave in WAVES:
        try:
            reference_of(project, wave)
        except InputError as error:
            yield "FAILED", f"dispersion.{wave}_reference: {error}"
    bands_s = [profile.band_s for profile in settings.profiles.values()]
    for period_s in settings.dispersion.periods_s or ():
        if not any(short <= period_s <= long for short, long in bands_s):
            yield "warning", f"dispersion.periods_s: no profile's band holds {period_s:g} s"


JOBS = (
    Job(
        "dispersion",
        "Measure group and phase velocities on the stacks that have changed.",
        update_dispersion,
        every_s=6 * 3600,
        pace=Pace.SLOW,
    ),
)
CHECKS = (_check,)

ANALYSIS = Analysis(
    jobs=JOBS,
    tables=TABLES,
    plots=PLOTS,
    pages=PAGES,
    checks=CHECKS,
)
