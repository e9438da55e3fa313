from noisemon.analyses.dispersion.parameters import pair_points
from noisemon.store.project import Project


def test_a_pair_is_found_from_either_of_its_stations(project):
    chosen = {"profile": "main", "wave": "love", "station": "XX.S03", "partner": "XX.S01"}
    points = pair_points(Project(project), chosen)
    assert {point[:3] for point in points} == {("XX.S01", "XX.S03", "love")}
