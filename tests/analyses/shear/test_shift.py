from itertools import product
from math import inf

from noisemon.analyses.shear.curves import Place
from noisemon.analyses.shear.shift import LONGEST_SHIFT_S, Shift, scattered_rank
from tests.analyses.shear.support import project_in


def test_a_budget_holds_only_where_someone_waits(tmp_path):
    project = project_in(tmp_path)
    assert not Shift.of(project, budget_s=0).has_time()
    project.patient = True
    assert Shift.of(project, budget_s=0).length_s == inf
    project.live = True
    assert Shift.of(project, budget_s=0).length_s == LONGEST_SHIFT_S


def test_the_first_tenth_of_the_nodes_reaches_every_quarter_of_the_grid():
    places = [Place(45 + row / 10, 8 + column / 10) for row, column in product(range(20), repeat=2)]
    first = sorted(places, key=scattered_rank)[:40]
    assert len({(place.lat < 46, place.lon < 9) for place in first}) == 4
