from noisemon.analyses.dispersion.measuring import measure_changed
from noisemon.analyses.dispersion.plan import Plan
from noisemon.analyses.dispersion.tables import MEASURED
from noisemon.pipeline.correlation.correlator import Correlator
from noisemon.science.corrections import Correction
from noisemon.simulate.network import START_NS
from noisemon.store.project import Project
from noisemon.times import LATEST
from tests.analyses.dispersion.support import updated
from tests.support import show


def test_only_corrected_pairs_are_measured_again(own):
    project = Project(own)
    plan = Plan.of(project, "main")
    assert measure_changed(project, plan) == 0
    before = show(own, "dispersion", "--station", "XX.S01")
    project.results.publish_corrections([Correction("XX.S01", START_NS, LATEST, 1.5, 0, 1)])
    Correlator(project, "main").tidy()
    partners = 6
    assert measure_changed(project, plan) == partners * len(plan.components)
    updated(own)
    assert show(own, "dispersion", "--station", "XX.S01") != before


def test_the_measurement_of_a_stack_that_has_gone_is_deleted(own):
    project = Project(own)
    measured = project.table(MEASURED)
    measured.put([measured.first()._replace(pair_id=999)])
    assert measure_changed(project, Plan.of(project, "main")) == 0
    assert not measured.where(pair_id=999).exists()
