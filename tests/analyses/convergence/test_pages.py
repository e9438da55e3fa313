from noisemon.analyses.convergence.pages import NETWORK_PAGE, PAIR_PAGE
from noisemon.views.plot import choose


def listed(project, page, given):
    listing = page.panels[-1]
    return listing.rows(project, choose(project, listing.parameters, given))


def test_the_weakest_pair_comes_first_and_one_without_an_snr_last(planted):
    pairs = [row["pair"] for row in listed(planted, NETWORK_PAGE, {})]
    assert pairs == ["XX.A to XX.C", "XX.A to XX.B", "XX.A to XX.FAR"]


def test_a_pairs_bands_are_found_from_either_station(planted):
    rows = listed(planted, PAIR_PAGE, {"station": "XX.B", "partner": "XX.A"})
    assert "3 to 30" in [row["band"] for row in rows]
    assert {(row["station_a"], row["station_b"]) for row in rows} == {("XX.A", "XX.B")}
