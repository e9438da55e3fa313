import logging

from noisemon.analyses.shear import files
from noisemon.analyses.shear.tables import Method, NodeSummary


def test_each_kind_of_trouble_is_counted_over_the_nodes(caplog, monkeypatch):
    # A logger of the test's own, whatever an earlier command has done to noisemon's.
    monkeypatch.setattr(files, "log", logging.getLogger("shear files"))
    good = NodeSummary(46, 9, Method.SAMPLED, "rayleigh phase", 4, misfit=1, converged=True)
    failed = NodeSummary(46, 9, None, "rayleigh phase", 2, reason="too few periods")
    poor = good._replace(misfit=5)
    files.log_outcome([good, failed, poor, poor._replace(converged=False)])
    assert caplog.messages == [
        "at 1 nodes: no profile",
        "at 1 nodes: not converged; raise --max-steps",
        "at 2 nodes: no model fits; check --wave and --kind",
    ]
