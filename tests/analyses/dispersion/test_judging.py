import numpy as np

from noisemon.analyses.dispersion.judging import Curves, merged
from noisemon.science.dispersion.picks import Picks
from noisemon.science.dispersion.reasons import Reason
from noisemon.store.project import Project

GOOD = Reason.ACCEPTED
BAD = Reason.LOW_SNR


def curves(pairs, component, velocity_km_s, reasons):
    """One curve on each pair, with one velocity throughout and these (pairs, periods) reasons."""
    reason = np.array(reasons, np.int8)[:, None]
    values = np.full(reason.shape, velocity_km_s)
    picks = Picks(values, values, values, reason)
    return Curves("rayleigh", pairs, np.ones(len(pairs)), picks, np.full(reason.shape, component))


def test_rr_stands_in_only_where_zz_is_missing_or_alone_rejected(project):
    pairs = Project(project).stacks().pairs.rows([0, 1])
    vertical = curves(pairs.rows([0]), "ZZ", 3.0, [[GOOD, BAD, BAD]])
    radial = curves(pairs, "RR", 4.0, [[GOOD, GOOD, BAD], [GOOD, BAD, BAD]])
    both = merged(pairs, [vertical, radial])
    assert both.component[:, 0].tolist() == [["ZZ", "RR", "ZZ"], ["RR", "RR", "RR"]]
    assert both.picks.velocity_km_s[:, 0].tolist() == [[3, 4, 3], [4, 4, 4]]
    assert both.picks.reason[:, 0].tolist() == [[GOOD, GOOD, BAD], [GOOD, BAD, BAD]]
