from noisemon.settings.advice import advise
from noisemon.settings.file import validate
from tests.settings.support import row_of_stations


def test_up_to_a_hundred_stations_get_all_pairs_and_more_get_neighbours():
    assert advise(row_of_stations(100), {})["pairs"] == {"all": True}
    assert advise(row_of_stations(101), {})["pairs"] == {"nearest": 24, "remote": 8}


def test_a_pair_rule_of_the_user_stands_alone():
    assert advise(row_of_stations(3), {"pairs": {"nearest": 1}})["pairs"] == {"nearest": 1}


def test_the_users_values_and_profiles_are_kept_beside_a_main_one():
    given = {"profiles": {"long": {"band_s": [10, 100]}}, "web": {"port": 0}}
    settings = validate(advise(row_of_stations(3), given), "test")
    assert list(settings.profiles) == ["main", "long"]
    assert settings.profiles["long"].band_s == (10, 100)
    assert settings.web.port == 0


def test_the_advice_is_valid_for_any_spacing_and_rate():
    for apart_km in (0, 0.05, 2, 50, 2000):
        for rate_hz in (None, 0.1, 1, 100):
            epochs = row_of_stations(4, apart_km, rate_hz=rate_hz)
            assert validate(advise(epochs, {}), "test").pairs.all
