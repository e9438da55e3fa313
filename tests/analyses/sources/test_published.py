import json
import subprocess
import sys

import numpy as np

from noisemon.analyses.sources import (
    PAIR_WEIGHTS,
    RECENT_DIRECTION,
    PairWeights,
    RecentDirection,
    pair_weights,
)
from tests.analyses.sources.networks import empty_project
from tests.support import ROOT


def test_the_direction_keeps_its_stored_form():
    stored = {"time": 5, "azimuth_deg": 300.0, "period_min_s": 3.0, "period_max_s": 30.0}
    direction = RECENT_DIRECTION.from_json(json.dumps(stored))
    assert direction == RecentDirection(5, 300, 3, 30)
    assert json.loads(RECENT_DIRECTION.to_json(direction)) == stored
    assert RECENT_DIRECTION.from_json("null") is None


def test_weights_go_by_id_and_hold_only_for_their_own_store(tmp_path):
    project = empty_project(tmp_path)
    wanted = np.array([7, 2, 5])
    assert pair_weights(project, wanted).tolist() == [1, 1, 1]
    for store, expected in ((project.stacks().folder.name, [0.25, 0.5, 1]), ("other", [1, 1, 1])):
        saved = PairWeights(np.array(store), np.array([2, 3, 7]), np.array([0.5, 0.4, 0.25]))
        project.results.save(PAIR_WEIGHTS, saved)
        assert pair_weights(project, wanted).tolist() == expected


def test_the_face_imports_none_of_the_science_of_sources():
    script = "import sys, noisemon.analyses.sources; print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    assert not {"noisemon.science.sources", "scipy", "obspy", "matplotlib"} & set(modules)
