from tests.settings.support import accepted, refusal


def test_the_mantle_must_be_faster_than_any_crust_that_is_searched():
    assert "must be greater than crust_vs_km_s" in refusal("sources.mantle_vs_km_s=3.9")


def test_the_search_for_the_moho_ends_at_200_km():
    assert accepted("sources.moho_km=[15, 200]").sources.moho_km == (15, 200)
    assert "200 km or less" in refusal("sources.moho_km=[15, 201]")
