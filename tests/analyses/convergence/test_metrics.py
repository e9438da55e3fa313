from noisemon.analyses.convergence.metrics import converged_metrics
from tests.analyses.convergence.planted import plant


def test_only_the_pair_with_a_wave_counts_as_converged(planted):
    (metric,) = converged_metrics(planted, frozenset())
    assert metric.values == {("main",): 1}


def test_the_count_is_unknown_before_there_are_stacks(tmp_path):
    (metric,) = converged_metrics(plant(tmp_path, slots=0), frozenset())
    assert metric.values == {("main",): None}
