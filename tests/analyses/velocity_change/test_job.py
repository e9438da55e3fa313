from dataclasses import replace

import numpy as np
import pytest

from noisemon.simulate.world import Medium
from tests.analyses.diagnosis.support import alerts, analyse, hour, network, project_on
from tests.support import show

PLANTED = 0.002


def test_a_velocity_change_is_recovered_and_is_no_clock_error(tmp_path):
    before = network(6, size_km=400)
    after = replace(before, medium=Medium(dvv=PLANTED))
    before.write(tmp_path, np.concatenate([before.motion(120), after.motion(96, seed=1)], axis=2))
    project = analyse(project_on(tmp_path), "clock", "dvv")

    rows = show(project, "dvv")
    for days, expected in ((range(2, 5), 0), (range(5, 9), PLANTED)):
        own = [row for row in rows if hour(row["start"]) / 24 in days]
        for method in ("dvv", "dvv_mwcs"):
            assert np.mean([row[method] for row in own]) == pytest.approx(expected, abs=4e-4)
    (alert,) = alerts(project)
    assert (alert["kind"], alert["station"]) == ("velocity_change", None)
