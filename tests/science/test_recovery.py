import numpy as np

from noisemon.science.recovery import surplus_db

NEIGHBOURS = np.array([[1, 2], [0, 2], [0, 1]])
NORMAL_DB = [-130, -150, -175]
"""The microseism comes first."""


def surplus_of_the_first(own_db, unit=(True, True, True)):
    levels_db = np.array([own_db, NORMAL_DB, NORMAL_DB], float)
    usual_db = np.repeat(levels_db[:, None], 24, axis=1)
    return surplus_db(usual_db, NEIGHBOURS, np.array(unit), microseism=0)[0].tolist()


def test_the_surplus_is_what_stands_above_the_neighbours():
    assert surplus_of_the_first([-130, -155, -150]) == [0, 0, 25]


def test_a_gain_is_no_surplus():
    assert surplus_of_the_first([-110, -130, -155]) == [0, 0, 0]


def test_counts_are_not_compared_with_acceleration():
    assert surplus_of_the_first([60, 55, 50], unit=(False, True, True)) == [0, 0, 0]


def test_there_is_no_surplus_without_the_microseism():
    assert surplus_of_the_first([np.nan, -140, -150]) == [0, 0, 0]
