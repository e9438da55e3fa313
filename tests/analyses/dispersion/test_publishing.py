from collections import defaultdict

import numpy as np

from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.publishing import publish
from noisemon.analyses.dispersion.tables import DISPERSION, HISTORY, MEASURED
from noisemon.store.project import Project
from tests.analyses.dispersion.support import NETWORK, PAIRS
from tests.support import show


def test_the_history_converges_on_the_truth(project):
    errors = defaultdict(list)
    for row in show(project, "dispersion_history", "--where", "wave=rayleigh"):
        true_km_s = NETWORK.medium.phase_velocity("rayleigh", np.array(row["period_s"]))
        errors[row["stage"]].extend(np.array(row["phase_km_s"], float) / true_km_s - 1)
    early, late = (np.nanmedian(np.abs(errors[stage])) for stage in sorted(errors))
    assert late < 0.7 * early


def test_curves_that_have_not_changed_are_not_written_again(own):
    project = Project(own)
    before = project.table(HISTORY).rows()
    publish(project, Plan.of(project, "main"), "love", now_ns=1)
    assert project.table(HISTORY).rows() == before


def test_a_pair_without_a_measurement_loses_its_points_but_keeps_its_history(own):
    project = Project(own)
    project.table(MEASURED).where(pair_id=int(project.stacks().pairs.ids[0])).delete()
    publish(project, Plan.of(project, "main"), "love", now_ns=1)
    for table, expected in ((DISPERSION, PAIRS - 1), (HISTORY, PAIRS)):
        rows = project.table(table).where(wave="love").rows()
        assert len({(row.station_a, row.station_b) for row in rows}) == expected
