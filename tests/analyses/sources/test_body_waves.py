from dataclasses import replace

import numpy as np
import pytest

from noisemon.analyses.sources.body_waves import reflection_of
from noisemon.science.sources.crust import Crust
from noisemon.science.sources.reflections import MohoSearch
from tests.analyses.sources.networks import MOHO_KM
from tests.support import show

DETECTION = MohoSearch(
    detected=True,
    p_value=0.0025,
    significance=9,
    moho_km=30,
    sigma_km=1,
    vs_km_s=3.6,
    sigma_km_s=0.05,
    pairs=20,
    multiple_pairs=5,
    depths_km=np.array([15.0, 70.0]),
    scores=np.ones(2),
    chance_score=0.5,
)


def row_for(**changes):
    return reflection_of(replace(DETECTION, **changes), Crust(), "main", (1, 5))


def test_a_crust_gives_its_depth(crust):
    (found,) = show(crust, "body_waves")
    assert found["detected"]
    assert found["moho_km"] == pytest.approx(MOHO_KM, abs=0.5)


def test_without_a_detection_no_crust_is_reported():
    row = row_for(detected=False)
    assert {row.moho_km, row.sigma_km, row.vs_km_s, row.sigma_km_s} == {None}
    assert "chance" in row.reason


def test_an_estimate_at_the_edge_of_the_search_names_the_setting():
    assert row_for().reason is None
    assert "sources.moho_km" in row_for(moho_km=70).reason
    assert "sources.crust_vs_km_s" in row_for(vs_km_s=3.3).reason
