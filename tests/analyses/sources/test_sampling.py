import numpy as np

from noisemon.analyses.sources import sampling
from noisemon.store.project import Project


def test_a_small_network_is_read_whole(crust):
    stacks = Project(crust).stacks()
    assert sampling.candidate_pair_ids(stacks) is None
    assert sampling.examined_pair_ids(stacks) is None


def test_a_large_network_has_a_bounded_number_of_candidates(crust, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_CANDIDATE_PAIRS", 20)
    stacks = Project(crust).stacks()
    ids = sampling.candidate_pair_ids(stacks)
    assert len(np.intersect1d(ids, stacks.pairs.ids)) == len(ids) == 20


def test_in_a_large_network_every_stations_nearest_pair_is_examined(crust, monkeypatch):
    monkeypatch.setattr(sampling, "MAX_EXAMINED_PAIRS", 30)
    monkeypatch.setattr(sampling, "MAX_SAMPLED_PAIRS", 5)
    stacks = Project(crust).stacks()
    pairs = stacks.pairs
    ids = sampling.examined_pair_ids(stacks)
    assert len(ids) <= 30 + 5
    for station in np.union1d(pairs.station_a, pairs.station_b):
        own = pairs.rows(pairs.touching([station]))
        assert own.ids[own.distance_km.argmin()] in ids
