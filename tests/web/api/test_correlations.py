import numpy as np
import obspy

from noisemon.web.api import correlations
from tests.support import noisemon
from tests.web.serving import client

PAIR = "/api/v1/correlations/XX.S01/XX.S02"


def test_a_stack_is_the_exported_one(folder, tmp_path):
    noisemon("export", "stacks", "-c", folder, "--out", tmp_path / "sac")
    (trace,) = obspy.read(tmp_path / "sac" / "XX.S01_XX.S02.ZZ.sac")
    found = client(folder).get(PAIR).json()
    np.testing.assert_allclose(found["values"], trace.data, rtol=1e-6)
    np.testing.assert_allclose(found["lag_s"], trace.times() + trace.stats.sac.b)
    assert client(folder).get("/api/v1/correlations/xx.s02/xx.s01").json() == found


def test_slots_come_in_pages_and_add_up_to_the_stack(folder, monkeypatch):
    monkeypatch.setattr(correlations, "MAX_SAMPLES", 3010)
    web, pair, start, pieces = client(folder), "/api/v1/correlations/XX.S01/XX.S03", "", []
    while start is not None:
        page = web.get(f"{pair}/series", params={"start": start}).json()
        assert len(page["pieces"]) <= 10
        start, pieces = page["next_start"], pieces + page["pieces"]
    mean = np.average([p["values"] for p in pieces], 0, [p["stacked_s"] for p in pieces])
    np.testing.assert_allclose(web.get(pair).json()["values"], mean, atol=1e-5 * abs(mean).max())
