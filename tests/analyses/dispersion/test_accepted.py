import csv
from math import inf

from noisemon.analyses.dispersion import DISPERSION, accepted_paths
from noisemon.store.project import Project
from tests.analyses.dispersion.support import SITES
from tests.support import noisemon, show


def test_the_export_holds_each_paths_best_point(project, tmp_path):
    out = tmp_path / "paths.csv"
    noisemon("export", "dispersion", "-c", project, "--out", out, "--wave", "love")
    with out.open() as file:
        rows = list(csv.DictReader(file))
    exported = {
        (row["station_a"], row["station_b"], float(row["period_s"])): float(row["sigma_km_s"])
        for row in rows
    }
    least_sigma = {}
    for row in show(project, "dispersion", "--where", "wave=love", "--where", "kind=phase"):
        if row["accepted"]:
            key = (row["station_a"], row["station_b"], row["period_s"])
            least_sigma[key] = min(least_sigma.get(key, inf), row["sigma_km_s"])
    assert exported == least_sigma
    assert float(rows[0]["lat_a"]) == SITES[0].lat
    assert float(rows[0]["lon_b"]) == SITES[1].lon
    noisemon("tomography", out, "--period", 10)


def test_a_period_can_be_asked_for_alone(project):
    paths = accepted_paths(Project(project), period_s=10)
    assert set(paths.kind) == {"group", "phase"}
    assert set(paths.period_s) == {10}


def test_a_station_that_no_profile_has_is_left_out(own):
    project = Project(own)
    project.table(DISPERSION).where(station_a="XX.S01").update(station_a="XX.GONE")
    assert set(accepted_paths(project).station_a) == {site.station for site in SITES[1:-1]}


def test_an_export_of_nothing_says_where_to_look(own, tmp_path):
    Project(own).table(DISPERSION).delete()
    outcome = noisemon("export", "dispersion", "-c", own, "--out", tmp_path / "x.csv", status=1)
    assert "no rayleigh phase velocity is accepted yet" in outcome.err
