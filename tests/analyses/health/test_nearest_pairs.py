from noisemon.analyses.health.nearest_pairs import nearest_pairs
from noisemon.store.pairs import register


def test_each_station_gets_its_shortest_active_pairs(project):
    stacks = project.stacks()
    on_the_equator = {"A": (0, 0), "B": (0, 1), "C": (0, 3), "D": (0, 7)}
    register(stacks.db, on_the_equator, {}, ["AB", "AC", "AD", "BC", "BD", "CD"])
    register(stacks.db, on_the_equator, {}, ["AC", "AD", "BC", "BD", "CD"])
    pairs = stacks.pairs
    nearest = nearest_pairs(pairs, 2)
    assert nearest["A"].tolist() == [pairs.find("A", "C"), pairs.find("A", "D")]
    assert nearest["D"].tolist() == [pairs.find("B", "D"), pairs.find("C", "D")]
