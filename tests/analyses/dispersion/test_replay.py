import numpy as np

from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.replay import earlier_curves
from noisemon.store.project import Project
from noisemon.times import HOUR_S
from tests.analyses.dispersion.support import HOURS, NETWORK


def test_earlier_stacks_grow_to_half_the_record_and_give_the_true_velocity(project):
    plan = Plan.of(Project(project), "main")
    stages = list(earlier_curves(plan, plan.stacks.pairs.rows([0]), "ZZ", reference=None))
    hours = [stage.stacked_s / HOUR_S for stage in stages]
    assert hours == sorted(hours)
    assert 0.4 * HOURS < hours[-1] <= 0.5 * HOURS
    true_km_s = NETWORK.medium.group_velocity("rayleigh", stages[-1].period_s)
    assert np.nanmedian(np.abs(stages[-1].group_km_s / true_km_s - 1)) < 0.02
