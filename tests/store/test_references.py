from noisemon.science.stack import combine
from noisemon.store.references import reference_terms
from noisemon.times import DAY
from tests.store.planted import AB, AC, MARCH, everywhere, heights, new_stacker, put, put_days


def test_the_reference_stops_growing_after_its_days_but_follows_their_repairs(tmp_path):
    stacker = new_stacker(tmp_path, reference_days=2)
    put_days(stacker, [1, 3, 100])
    assert heights(stacker.stacks.reference()) == everywhere(2)
    put(stacker, MARCH + DAY, 5)
    assert heights(stacker.stacks.reference()) == everywhere(3)


def test_earlier_data_move_only_their_own_pairs_reference_back(tmp_path):
    stacker = new_stacker(tmp_path, reference_days=2)
    put_days(stacker, [1, 3])
    put(stacker, MARCH - DAY, 9, [AC])
    assert heights(stacker.stacks.reference()) == everywhere(2) | {AC: 5}


def test_each_pairs_reference_can_be_added_up_anew(tmp_path):
    stacker = new_stacker(tmp_path, reference_days=2)
    put(stacker, MARCH, 1, [AB])
    put(stacker, MARCH + DAY, 3, [AB, AC])
    put(stacker, MARCH + 2 * DAY, 7, [AB, AC])
    added_up = combine(term.read() for term in reference_terms(stacker.stacks))
    assert heights(added_up) == {AB: 2, AC: 5}
