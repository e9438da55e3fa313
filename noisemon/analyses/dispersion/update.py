"""The job that keeps every pair's dispersion curves current."""

import logging
from collections.abc import Sequence

from noisemon.analyses.dispersion.measuring import measure_changed
from noisemon.analyses.dispersion.plan import Plan, PlanIdentity
from noisemon.analyses.dispersion.publishing import publish
from noisemon.analyses.dispersion.tables import ALL_TABLES, MEASURED
from noisemon.errors import NotEnoughDataError
from noisemon.formats.paths import WAVES
from noisemon.store.project import Project
from noisemon.store.state import State

log = logging.getLogger(__name__)

PLANS = State[dict[str, PlanIdentity]]("dispersion_plans", dict[str, PlanIdentity], {})
"""For each profile, the plan by which its stored measurements were made."""


def update_dispersion(project: Project, now_ns: int) -> None:
    """Measure the stacks that have changed, and then judge all of each profile's measurements."""
    if not project.settings.dispersion.enabled:
        raise NotEnoughDataError("dispersion.enabled is false")
    plans = [Plan.of(project, profile) for profile in project.settings.profiles]
    plans = [plan for plan in plans if plan.components and len(plan.shown)]
    _forget_outdated(project, plans)
    if not plans:
        raise NotEnoughDataError("no profile has the periods and components that are asked for")
    for plan in plans:
        count = measure_changed(project, plan)
        log.debug("measured %d stacks of %s", count, plan.profile)
        for wave in WAVES:
            publish(project, plan, wave, now_ns)
    if not project.table(MEASURED).exists():
        raise NotEnoughDataError("no pair has a stack yet")


def _forget_outdated(project: Project, plans: Sequence[Plan]) -> None:
    """Drop what was measured for a profile that is gone, or in another way."""
    db = project.results.db
    current = {plan.profile: plan.identity for plan in plans}
    with db.writing():
        for profile, identity in db.recall(PLANS).items():
            if current.get(profile) != identity:
                for table in ALL_TABLES:
                    project.table(table).where(profile=profile).delete()
        db.remember(PLANS, current)
